package querylog

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	shipInterval  = 200 * time.Millisecond
	retryInterval = time.Second
	// heartbeatInterval is how often a spool tells the store that its replica is alive.
	heartbeatInterval = time.Minute
	// lastShipTimeout is how long a replica that is stopping waits for the store.
	lastShipTimeout = 5 * time.Second
)

// Ship moves records into the store until ctx ends, and then tries once more for the rest.
func (s *Spool) Ship(ctx context.Context) {
	ticks := time.Tick(shipInterval)
	heartbeats := time.Tick(heartbeatInterval)
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-heartbeats:
			_ = s.store.TouchSpool(ctx, s.id) // Five heartbeats must be missed before it matters.
		case <-ticks:
		case <-s.full:
		}
		if path := s.rotate(); path != "" {
			s.shipWithRetries(ctx, path)
		}
	}
	s.shipRest(context.WithoutCancel(ctx))
}

// shipWithRetries returns once the segment is in the store, or ctx has ended.
func (s *Spool) shipWithRetries(ctx context.Context, path string) {
	for ctx.Err() == nil {
		err := s.shipFile(ctx, path)
		if err == nil || ctx.Err() != nil {
			return
		}
		s.log.Warn("the query log is waiting for the store", "error", err)
		time.Sleep(retryInterval)
	}
}

func (s *Spool) shipRest(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, lastShipTimeout)
	defer cancel()
	s.rotate()
	if err := s.shipFiles(ctx); err != nil {
		s.log.Warn("the rest of the query log waits for the next start", "error", err)
	}
}

// shipFiles ships every segment on disk. Their names are ids, so they come oldest first.
func (s *Spool) shipFiles(ctx context.Context) error {
	entries, err := os.ReadDir(s.dir)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), segmentSuffix) {
			continue
		}
		if err := s.shipFile(ctx, filepath.Join(s.dir, entry.Name())); err != nil {
			return err
		}
	}
	return nil
}

func (s *Spool) shipFile(ctx context.Context, path string) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	segment := gather(content)
	segment.ID, _ = id.Parse(strings.TrimSuffix(filepath.Base(path), segmentSuffix))
	segment.Spool = s.id
	err = s.store.InTx(ctx, func(tx *store.Tx) error { return tx.WriteSegment(ctx, segment) })
	if err != nil {
		return err
	}
	return os.Remove(path)
}
