package main

import (
	"log/slog"
	"os"

	"golang.org/x/term"

	"github.com/cubbydb/cubby/web"
)

// newLogger writes text for a person at a terminal, and JSON for anything else.
func newLogger(level slog.Level) *slog.Logger {
	options := &slog.HandlerOptions{Level: level}
	var handler slog.Handler = slog.NewJSONHandler(os.Stderr, options)
	if term.IsTerminal(int(os.Stderr.Fd())) {
		handler = slog.NewTextHandler(os.Stderr, options)
	}
	return slog.New(web.LogRequestIDs(handler))
}
