package main

import (
	"fmt"
	"log/slog"
	"os"
	"runtime"

	"golang.org/x/term"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/web"
)

// maxValueBytes bounds each text in a line of the log. It leaves room for a stack trace.
const maxValueBytes = 8 << 10

// newLogger writes text for a person at a terminal, and JSON for anything else.
func newLogger(level slog.Level) *slog.Logger {
	options := &slog.HandlerOptions{Level: level, ReplaceAttr: fitForLog}
	var handler slog.Handler = slog.NewJSONHandler(os.Stderr, options)
	if term.IsTerminal(int(os.Stderr.Fd())) {
		handler = slog.NewTextHandler(os.Stderr, options)
	}
	return slog.New(web.LogRequestIDs(handler))
}

// fitForLog sees every value that is logged, so that no caller has to remember to keep tenants'
// data out of an error, or to bound a text.
func fitForLog(_ []string, attr slog.Attr) slog.Attr {
	if attr.Key == "panic" {
		return slog.String(attr.Key, describePanic(attr.Value.Any()))
	}
	if attr.Value.Kind() == slog.KindString {
		text := attr.Value.String()
		return slog.String(attr.Key, text[:min(len(text), maxValueBytes)])
	}
	if err, ok := attr.Value.Any().(error); ok {
		return slog.String(attr.Key, fault.ForLog(err))
	}
	return attr
}

// describePanic quotes only the runtime, since other code may panic with the input that upset it.
// The stack trace tells the rest.
func describePanic(value any) string {
	if failure, ok := value.(runtime.Error); ok {
		return failure.Error()
	}
	return fmt.Sprintf("a value of type %T", value)
}
