package apiclient

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"github.com/cubbydb/cubby/internal/base/durable"
)

// CheckDestination fails if Download could not write to a path.
func CheckDestination(path string) error {
	draft, err := newDraft(path)
	if err != nil {
		return err
	}
	draft.Close()
	return os.Remove(draft.Name())
}

// newDraft makes a private file beside path, to take its place.
func newDraft(path string) (*os.File, error) {
	// A rename would put the file in place of a link or a device, such as /dev/stdout.
	existing, err := os.Lstat(path)
	if err == nil && !existing.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	draft, err := os.CreateTemp(filepath.Dir(path), ".cubby-*.part")
	if err != nil {
		return nil, fmt.Errorf("%s cannot be written: %w", path, errors.Unwrap(err))
	}
	return draft, nil
}

// Download saves a backup's file, and tells progress how many bytes have come. Whatever is at path
// stays until the file is whole and matches its checksum.
func (c Client) Download(ctx context.Context, backupID, path string, progress func(bytes int64)) error {
	return c.persist(ctx, func() error {
		draft, err := newDraft(path)
		if err != nil {
			return err
		}
		defer os.Remove(draft.Name())
		defer draft.Close()
		if err := c.fetch(ctx, backupID, draft, progress); err != nil {
			return err
		}
		if err := draft.Sync(); err != nil {
			return err
		}
		return durable.Rename(draft.Name(), path)
	})
}

func (c Client) fetch(ctx context.Context, backupID string, into io.Writer, progress func(int64)) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	silence := time.AfterFunc(timeout, func() { cancel(context.DeadlineExceeded) })
	defer silence.Stop()
	resp, err := c.send(ctx, http.MethodGet, "/backups/"+backupID+"/download", nil)
	if err != nil {
		return err
	}
	defer resp.Body.Close()

	hash := sha256.New()
	body := &arrival{body: resp.Body, silence: silence, progress: progress}
	if _, err := io.Copy(io.MultiWriter(into, hash), body); err != nil {
		return err
	}
	if hex.EncodeToString(hash.Sum(nil)) != resp.Header.Get("X-Checksum-Sha256") {
		return errors.New("what arrived does not match the backup's checksum")
	}
	return nil
}

// arrival is the body of a download. Its failures are outages, unlike those of the file that it goes into.
type arrival struct {
	body     io.Reader
	silence  *time.Timer
	progress func(int64)
	bytes    int64
}

func (a *arrival) Read(p []byte) (int, error) {
	n, err := a.body.Read(p)
	a.silence.Reset(timeout)
	a.bytes += int64(n)
	a.progress(a.bytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return n, unanswered(err)
	}
	return n, err
}
