package querylog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	shipInterval = 200 * time.Millisecond
	// segmentBytes is where writers start to wait for the segment before to reach the store.
	segmentBytes = 2 << 20
	// segmentSuffix names the format of the records.
	segmentSuffix = ".v1"
)

// Spool is a replica's records on their way into the store. One segment takes new records while
// the one before it is shipped.
type Spool struct {
	id    id.ID
	dir   string
	store *store.Store
	log   *slog.Logger

	mu sync.Mutex
	// file is nil until the segment's first write.
	file    *os.File
	size    int
	pending []byte
	// rotated is closed when the segment is handed over, and full asks for that early.
	rotated chan struct{}
	full    chan struct{}
}

// OpenSpool opens the spool in dir, and ships what the last run left there.
func OpenSpool(ctx context.Context, dir string, st *store.Store, log *slog.Logger) (*Spool, error) {
	s := &Spool{dir: dir, store: st, log: log, rotated: make(chan struct{}), full: make(chan struct{}, 1)}
	idFile := filepath.Join(dir, "id")
	kept, _ := os.ReadFile(idFile)
	var known bool
	if s.id, known = id.Parse(string(kept)); !known {
		s.id = id.New()
		if err := cmp.Or(os.MkdirAll(dir, 0o700), os.WriteFile(idFile, []byte(s.id.String()), 0o600)); err != nil {
			return nil, err
		}
	}
	if err := s.shipFiles(ctx); err != nil {
		return nil, fmt.Errorf("recover the query log: %w", err)
	}
	return s, st.CloseAbandonedConnections(ctx, s.id)
}

// Write returns once the records have reached the kernel, where they outlive the process. It
// waits while the store is behind.
func (s *Spool) Write(ctx context.Context, records ...Record) error {
	s.mu.Lock()
	for s.size+len(s.pending) >= segmentBytes {
		rotated := s.rotated
		s.mu.Unlock()
		select {
		case s.full <- struct{}{}:
		default:
		}
		select {
		case <-rotated:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
		s.mu.Lock()
	}
	defer s.mu.Unlock()
	noted := len(s.pending)
	for i := range records {
		s.pending = records[i].appendTo(s.pending)
	}
	err := s.flush()
	if err != nil {
		s.pending = s.pending[:noted]
	}
	return err
}

// Note adds a record that can wait for the next write, and never blocks.
func (s *Spool) Note(record Record) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.pending = record.appendTo(s.pending); len(s.pending) > MaxResultBytes {
		_ = s.flush() // The next Write meets the failure, and refuses its statement.
	}
}

// flush writes at a known offset, so that a write that failed half-way is overwritten by the next.
func (s *Spool) flush() (err error) {
	if len(s.pending) == 0 {
		return nil
	}
	if s.file == nil {
		if s.file, err = os.OpenFile(filepath.Join(s.dir, id.New().String()+segmentSuffix), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600); err != nil {
			return err
		}
	}
	if _, err := s.file.WriteAt(s.pending, int64(s.size)); err != nil {
		return errors.Join(err, s.file.Truncate(int64(s.size)))
	}
	s.size += len(s.pending)
	s.pending = s.pending[:0]
	return nil
}

// rotate ends the segment, and gives its path if it has any records.
func (s *Spool) rotate() (path string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.flush(); err != nil {
		s.log.Error("the query log cannot be written", "error", err)
	}
	if s.file != nil {
		path = s.file.Name()
		_ = s.file.Close()
	}
	close(s.rotated)
	s.file, s.size, s.rotated = nil, 0, make(chan struct{})
	return path
}

// Ship moves records into the store until ctx ends, and then tries once more for the rest.
func (s *Spool) Ship(ctx context.Context) {
	ticks, heartbeats := time.Tick(shipInterval), time.Tick(time.Minute)
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-heartbeats:
			_ = s.store.TouchSpool(ctx, s.id) // Five must be missed before it matters.
		case <-ticks:
		case <-s.full:
		}
		for path := s.rotate(); path != "" && ctx.Err() == nil; time.Sleep(time.Second) {
			err := s.shipFile(ctx, path)
			if err == nil || ctx.Err() != nil {
				break
			}
			s.log.Warn("the query log is waiting for the store", "error", err)
		}
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	s.rotate()
	if err := s.shipFiles(ctx); err != nil {
		s.log.Warn("the rest of the query log waits for the next start", "error", err)
	}
}
