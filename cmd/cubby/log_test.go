package main

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

func logged(key string, value any) string {
	var line strings.Builder
	slog.New(slog.NewJSONHandler(&line, &slog.HandlerOptions{ReplaceAttr: fitForLog})).Info("something failed", key, value)
	return line.String()
}

func TestAnErrorIsLoggedByItsCodeHoweverItIsWrapped(t *testing.T) {
	refusal := &engine.Refusal{Message: "private", Code: "22P02"}
	marked := fault.New(fault.Invalid, "private").LoggedAs("code 22P02")
	for _, err := range []error{
		refusal,
		marked,
		fmt.Errorf("load: %w", refusal),
		fault.New(fault.Invalid, "It failed: %s", marked.Message).Because(marked),
		errors.Join(fault.Missing("Backup"), refusal),
	} {
		assert.Contains(t, logged("cause", err), "code 22P02")
		assert.NotContains(t, logged("cause", err), "private")
	}
	assert.Contains(t, logged("error", errors.Join(errors.New("disk full"), refusal)), "disk full")
}

func TestAPanicsValueAndLongTextsStayOutOfTheLog(t *testing.T) {
	assert.NotContains(t, logged("panic", "cannot parse private"), "private")
	assert.NotContains(t, logged("panic", errors.New("cannot parse private")), "private")

	long := strings.Repeat("x", 2*maxValueBytes)
	assert.NotContains(t, logged("name", long), long[:maxValueBytes+1])
	assert.NotContains(t, logged("error", errors.New(long)), long[:maxValueBytes+1])
}
