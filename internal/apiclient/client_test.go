package apiclient_test

import (
	"context"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/apiclient"
)

// patientClient talks to a server that gives these answers in turn, and then repeats the last.
func patientClient(t *testing.T, answers ...http.HandlerFunc) apiclient.Client {
	var asked atomic.Int64
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answers[min(int(asked.Add(1)), len(answers))-1](w, r)
	}))
	// Go would itself repeat a request whose reused connection closes.
	server.Config.SetKeepAlivesEnabled(false)
	server.Start()
	t.Cleanup(server.Close)
	return apiclient.Client{URL: server.URL, Key: "key", Paused: func(string) {}, OutageLimit: time.Minute}
}

func answer(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}
}

func operationIs(status string) http.HandlerFunc {
	return answer(200, `{"ok":true,"data":{"id":"op","status":"`+status+`"}}`)
}

func hangUp(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }

var tooMany = answer(429, `{"ok":false,"error":"Too many requests."}`)

func ignore[T any](T) {}

func TestAwaitRidesOutARestartAndTheRateLimit(t *testing.T) {
	t.Parallel()
	client := patientClient(t, operationIs("running"), hangUp, answer(502, "<h1>Bad Gateway"), tooMany, operationIs("done"))
	var pauses []string
	client.Paused = func(reason string) { pauses = append(pauses, reason) }
	op, err := client.Await(t.Context(), "op", ignore)
	require.NoError(t, err)
	assert.True(t, op.Succeeded())
	require.Len(t, pauses, 3)
	assert.Contains(t, pauses[2], "rate limit")
}

func TestAwaitGivesUpOnARefusalAndOnALongOutage(t *testing.T) {
	t.Parallel()
	refused := patientClient(t, operationIs("running"), answer(401, `{"ok":false,"error":"No key."}`), operationIs("done"))
	op, err := refused.Await(t.Context(), "op", ignore)
	assert.EqualError(t, err, "No key.")
	assert.Equal(t, "running", op.Status)

	down := patientClient(t, hangUp)
	down.OutageLimit = time.Millisecond
	_, err = down.Await(t.Context(), "op", ignore)
	assert.ErrorContains(t, err, "does not answer")
}

func TestARequestThatMayHaveArrivedIsNotRepeated(t *testing.T) {
	t.Parallel()
	client := patientClient(t, hangUp, answer(202, `{"ok":true,"data":{}}`))
	client.OutageLimit = 0
	_, err := client.StartRestore(t.Context(), "database", "backup")
	assert.ErrorContains(t, err, "does not answer")
}

// file announces the content "whole", whatever it sends.
func file(sent string) http.HandlerFunc {
	const announced = "whole"
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("X-Checksum-Sha256", fmt.Sprintf("%x", sha256.Sum256([]byte(announced))))
		w.Header().Set("Content-Length", fmt.Sprint(len(announced)))
		fmt.Fprint(w, sent)
	}
}

func TestADownloadIsWholeOrChangesNothing(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "backup.gz")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
	wantOnly := func(want string) {
		t.Helper()
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, want, string(content))
		entries, err := os.ReadDir(filepath.Dir(path))
		require.NoError(t, err)
		assert.Len(t, entries, 1)
	}

	assert.ErrorContains(t, patientClient(t, file("wrong")).Download(t.Context(), "b", path, ignore), "checksum")
	wantOnly("old")

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	err := patientClient(t, file("wh")).Download(ctx, "b", path, func(int64) { interrupt() })
	assert.ErrorIs(t, err, apiclient.ErrInterrupted)
	wantOnly("old")

	require.NoError(t, patientClient(t, file("wh"), file("whole")).Download(t.Context(), "b", path, ignore))
	wantOnly("whole")
}

func TestADownloadReplacesOnlyARegularFile(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	link := filepath.Join(dir, "link")
	require.NoError(t, os.Symlink("elsewhere", link))
	for _, path := range []string{dir, link, filepath.Join(dir, "missing", "backup.gz")} {
		assert.ErrorContains(t, apiclient.CheckDestination(path), path)
	}
}
