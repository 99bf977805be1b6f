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

// rowOverhead is about what a row and its index entries take in the store, beyond their content.
const rowOverhead = 250

func (s *Spool) shipFiles(ctx context.Context) error {
	entries, err := os.ReadDir(s.dir)
	for _, entry := range entries {
		if err == nil && strings.HasSuffix(entry.Name(), segmentSuffix) {
			err = s.shipFile(ctx, filepath.Join(s.dir, entry.Name()))
		}
	}
	return err
}

func (s *Spool) shipFile(ctx context.Context, path string) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	segment := gather(content)
	segment.ID, _ = id.Parse(strings.TrimSuffix(filepath.Base(path), segmentSuffix))
	segment.Spool = s.id
	if err := s.store.InTx(ctx, func(tx *store.Tx) error { return tx.WriteSegment(ctx, segment) }); err != nil {
		return err
	}
	return os.Remove(path)
}

// gather joins each statement's start and end, so that most become one new row.
func gather(content []byte) (segment store.Segment) {
	connections, running := map[id.ID]*store.ConnectionChange{}, map[id.ID]*store.LoggedQuery{}
	for r, rest, ok := cutRecord(content); ok; r, rest, ok = cutRecord(rest) {
		c := connections[r.Connection]
		if c == nil {
			c = &store.ConnectionChange{ID: r.Connection, GrantID: r.Grant}
			connections[c.ID], segment.Connections = c, append(segment.Connections, c)
		}
		c.Bytes += r.Bytes
		c.LogBytes += int64(len(r.Text) + len(r.Error) + len(r.Data))
		c.LastActivityAt = r.At
		switch r.Event {
		case Connected:
			c.SourceIP = r.Text
			c.LogBytes += rowOverhead
		case Disconnected:
			c.DisconnectedAt, c.Error = new(r.At), r.Error
		case Begun, Refused:
			q := &store.LoggedQuery{ID: r.Query, ConnectionID: c.ID, GrantID: r.Grant, ExecutedAt: r.Query.Time(), Text: r.Text, Parameters: r.Data, Error: r.Error}
			segment.Begun = append(segment.Begun, q)
			c.Queries++
			c.LogBytes += rowOverhead
			if r.Event == Refused {
				q.DurationMS = new(0.0)
			} else {
				running[q.ID] = q
				c.Charged++
			}
		case Finished:
			q := running[r.Query]
			if delete(running, r.Query); q == nil {
				q = &store.LoggedQuery{ID: r.Query}
				segment.Finished = append(segment.Finished, q)
			}
			q.DurationMS, q.RowsCaptured, q.Error, q.Result = new(float64(r.Took)/float64(time.Millisecond)), int(r.Captured), r.Error, r.Data
			if r.Rows >= 0 {
				q.RowsAffected = new(r.Rows)
			}
		}
	}
	return segment
}
