package querylog

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// segmentBytes is the size at which a segment is full. Writers then wait until the one before it has reached the store.
	segmentBytes = 2 << 20
	// segmentSuffix ends the name of a segment's file, and gives the version of its records' format.
	segmentSuffix = ".v1"
	// maxNotedBytes is how much Note lets gather in memory before it writes.
	maxNotedBytes = MaxResultBytes
)

// Spool holds a replica's records on their way into the store, in files called segments. One
// segment takes new records while the one before it is shipped.
type Spool struct {
	id    id.ID
	dir   string
	store *store.Store
	log   *slog.Logger
	// full asks the shipper to take the segment before its time.
	full chan struct{}

	mu sync.Mutex
	// file is nil until the segment's first write, and size is how much of it is written.
	file *os.File
	size int
	// pending holds the records that have yet to be written.
	pending []byte
	// rotated is closed when the shipper takes the segment.
	rotated chan struct{}
}

// OpenSpool opens the spool in dir, and ships what the last run left there.
func OpenSpool(ctx context.Context, dir string, st *store.Store, log *slog.Logger) (*Spool, error) {
	spoolID, err := identify(dir)
	if err != nil {
		return nil, err
	}
	s := &Spool{
		id:      spoolID,
		dir:     dir,
		store:   st,
		log:     log,
		full:    make(chan struct{}, 1),
		rotated: make(chan struct{}),
	}
	if err := s.shipFiles(ctx); err != nil {
		return nil, fmt.Errorf("recover the query log: %w", err)
	}
	if err := st.CloseAbandonedConnections(ctx, s.id); err != nil {
		return nil, err
	}
	return s, nil
}

// identify gives the id that a spool keeps from run to run, and makes one if none can be read.
func identify(dir string) (id.ID, error) {
	path := filepath.Join(dir, "id")
	kept, _ := os.ReadFile(path)
	if spoolID, ok := id.Parse(string(kept)); ok {
		return spoolID, nil
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return id.ID{}, err
	}
	spoolID := id.New()
	if err := os.WriteFile(path, []byte(spoolID.String()), 0o600); err != nil {
		return id.ID{}, err
	}
	return spoolID, nil
}

// Write returns once the records have reached the kernel, where they outlive the process. It
// waits while the store is behind.
func (s *Spool) Write(ctx context.Context, records ...Record) error {
	if err := s.lockWithRoom(ctx); err != nil {
		return err
	}
	defer s.mu.Unlock()

	noted := len(s.pending)
	for i := range records {
		s.pending = records[i].appendTo(s.pending)
	}
	if err := s.flush(); err != nil {
		// These records must not turn up later. Those that Note added wait for the next try.
		s.pending = s.pending[:noted]
		return err
	}
	return nil
}

// lockWithRoom waits for a segment that is not full. Unless it fails, it returns with s.mu held.
func (s *Spool) lockWithRoom(ctx context.Context) error {
	for {
		s.mu.Lock()
		if s.size+len(s.pending) < segmentBytes {
			return nil
		}
		rotated := s.rotated
		s.mu.Unlock()

		select {
		case s.full <- struct{}{}:
		default: // Another writer has asked already.
		}
		select {
		case <-rotated:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// Note adds a record that can wait for the next write. It never waits for the store.
func (s *Spool) Note(record Record) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pending = record.appendTo(s.pending)
	if len(s.pending) > maxNotedBytes {
		_ = s.flush() // The next Write meets the failure, and refuses its statement.
	}
}

// flush writes at a known offset, so that a write that failed half-way is overwritten by the next.
func (s *Spool) flush() error {
	if len(s.pending) == 0 {
		return nil
	}
	if s.file == nil {
		path := filepath.Join(s.dir, id.New().String()+segmentSuffix)
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err != nil {
			return err
		}
		s.file = file
	}
	if _, err := s.file.WriteAt(s.pending, int64(s.size)); err != nil {
		return errors.Join(err, s.file.Truncate(int64(s.size)))
	}
	s.size += len(s.pending)
	s.pending = s.pending[:0]
	return nil
}

// rotate ends the segment and wakes the writers. It gives the segment's path, or "" if it has no records.
func (s *Spool) rotate() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.flush(); err != nil {
		s.log.Error("the query log cannot be written", "error", err)
	}
	path := ""
	if s.file != nil {
		path = s.file.Name()
		_ = s.file.Close()
	}
	s.file = nil
	s.size = 0
	close(s.rotated)
	s.rotated = make(chan struct{})
	return path
}
