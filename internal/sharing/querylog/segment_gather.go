package querylog

import (
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// rowOverhead is about what a row and its index entries take in the store, beyond their content.
const rowOverhead = 250

// gather turns a segment's records into changes to the store. It joins each statement's start and
// end, so that most statements become one new row.
func gather(content []byte) store.Segment {
	g := gatherer{
		connections: map[id.ID]*store.ConnectionChange{},
		running:     map[id.ID]*store.LoggedQuery{},
	}
	for {
		record, rest, ok := cutRecord(content)
		if !ok {
			return g.segment
		}
		g.add(&record)
		content = rest
	}
}

type gatherer struct {
	segment     store.Segment
	connections map[id.ID]*store.ConnectionChange
	// running holds the statements that began in this segment and have not finished yet.
	running map[id.ID]*store.LoggedQuery
}

func (g *gatherer) add(r *Record) {
	c := g.connectionOf(r)
	c.Bytes += r.Bytes
	c.LogBytes += int64(len(r.Text) + len(r.Error) + len(r.Data))
	c.LastActivityAt = r.At

	switch r.Event {
	case Connected:
		c.SourceIP = r.Text
		c.LogBytes += rowOverhead
	case Disconnected:
		c.DisconnectedAt = new(r.At)
		c.Error = r.Error
	case TurnedAway:
		c.SourceIP = r.Text
		c.DisconnectedAt = new(r.At)
		c.Error = r.Error
		c.LogBytes = 0
	case Begun:
		g.running[r.Query] = g.addQuery(c, r)
		c.Charged++
	case Refused:
		q := g.addQuery(c, r)
		q.DurationMS = new(0.0)
	case Finished:
		g.finishQuery(r)
	}
}

func (g *gatherer) connectionOf(r *Record) *store.ConnectionChange {
	if c, seen := g.connections[r.Connection]; seen {
		return c
	}
	c := &store.ConnectionChange{ID: r.Connection, GrantID: r.Grant}
	g.connections[c.ID] = c
	g.segment.Connections = append(g.segment.Connections, c)
	return c
}

func (g *gatherer) addQuery(c *store.ConnectionChange, r *Record) *store.LoggedQuery {
	q := &store.LoggedQuery{
		ID:           r.Query,
		ConnectionID: c.ID,
		GrantID:      r.Grant,
		ExecutedAt:   r.Query.Time(),
		Text:         r.Text,
		Parameters:   r.Data,
		Error:        r.Error,
	}
	g.segment.Begun = append(g.segment.Begun, q)
	c.Queries++
	c.LogBytes += rowOverhead
	return q
}

func (g *gatherer) finishQuery(r *Record) {
	q, begunHere := g.running[r.Query]
	delete(g.running, r.Query)
	if !begunHere {
		// An earlier segment has made its row, which this one updates.
		q = &store.LoggedQuery{ID: r.Query}
		g.segment.Finished = append(g.segment.Finished, q)
	}
	q.DurationMS = new(float64(r.Took) / float64(time.Millisecond))
	q.Error = r.Error
	q.Result = r.Data
	q.RowsCaptured = int(r.Captured)
	if r.Rows >= 0 {
		q.RowsAffected = new(r.Rows)
	}
}
