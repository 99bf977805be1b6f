package web

import (
	"context"
	"log/slog"
)

type requestIDKey struct{}

func withRequestID(ctx context.Context, requestID string) context.Context {
	return context.WithValue(ctx, requestIDKey{}, requestID)
}

// LogRequestIDs adds a request's id to every line that is logged under its context.
func LogRequestIDs(handler slog.Handler) slog.Handler {
	return requestIDHandler{Handler: handler}
}

type requestIDHandler struct{ slog.Handler }

func (h requestIDHandler) Handle(ctx context.Context, record slog.Record) error {
	if requestID, ok := ctx.Value(requestIDKey{}).(string); ok {
		record.AddAttrs(slog.String("request_id", requestID))
	}
	return h.Handler.Handle(ctx, record)
}

func (h requestIDHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return LogRequestIDs(h.Handler.WithAttrs(attrs))
}

func (h requestIDHandler) WithGroup(name string) slog.Handler {
	return LogRequestIDs(h.Handler.WithGroup(name))
}
