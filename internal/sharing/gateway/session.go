package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync/atomic"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

const (
	// farewellTimeout is how long a client may take to read why it is being disconnected.
	farewellTimeout = 500 * time.Millisecond
	// settleTimeout is how long a lost database waits for a better explanation: revoking a grant
	// drops its login, perhaps before this replica has heard.
	settleTimeout = 2 * watchInterval
	maxErrorBytes = 4096
	// NotRun is the error of a statement that an earlier one's failure kept from running.
	NotRun = "Not run, because an earlier statement failed."
)

// Session is a logged-in client.
type Session struct {
	Rule Rule
	// Database is the granted database's name on its server.
	Database string

	id        id.ID
	gateway   *Gateway
	meter     *meter
	overQuota bool
	ctx       context.Context
	end       context.CancelCauseFunc

	// active is set when a statement finishes, and cleared by the watch.
	active  atomic.Bool
	running atomic.Int64
	// unlogged is the bytes sent since the last record.
	unlogged atomic.Int64
}

// Request is a statement to run.
type Request struct {
	Text string
	// Parameters are in the form that the protocol's Decoder reads.
	Parameters []byte
}

// Context ends when the session must. Its cause says why.
func (s *Session) Context() context.Context { return s.ctx }

// End makes the session end, unless it is ending already.
func (s *Session) End(reason error) { s.end(reason) }

// Go runs one direction of a relay. When it returns, the session ends for its reason.
func (s *Session) Go(relay func() error) (wait func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer s.end(nil)
		defer s.gateway.survive()
		s.end(relay())
	}()
	return func() { <-done }
}

// Interrupt has the session's end unblock both connections, and stop a running statement through
// cancel. Call what it returns before closing upstream.
func (s *Session) Interrupt(client, upstream net.Conn, cancel func(context.Context)) (wait func()) {
	_ = client.SetDeadline(time.Time{})
	done := make(chan struct{})
	context.AfterFunc(s.ctx, func() {
		defer close(done)
		running := s.running.Load() > 0
		_ = errors.Join(upstream.SetDeadline(time.Now()), client.SetReadDeadline(time.Now()), client.SetWriteDeadline(time.Now().Add(farewellTimeout)))
		if running {
			ctx, stop := context.WithTimeout(context.Background(), 5*time.Second)
			defer stop()
			cancel(ctx)
		}
	})
	return func() {
		s.end(nil)
		<-done
	}
}

// Lost ends a session whose database has hung up or said that it will.
func (s *Session) Lost() error {
	select {
	case <-s.ctx.Done():
	case <-time.After(settleTimeout):
		s.end(Refusal("The database closed the connection."))
	}
	return context.Cause(s.ctx)
}

// Reason is what to tell the client about the session's end. It is empty if the client left.
func (s *Session) Reason() string {
	refusal, _ := errors.AsType[Refusal](context.Cause(s.ctx))
	return string(refusal)
}

// Close logs the end of the connection.
func (s *Session) Close() {
	s.gateway.leave(s)
	closed := s.record(querylog.Disconnected)
	closed.Error = s.Reason()
	s.gateway.spool.Note(closed)
}

func (s *Session) record(event querylog.Event) querylog.Record {
	return querylog.Record{Event: event, Grant: s.meter.grant.ID, Connection: s.id, At: time.Now(), Bytes: s.unlogged.Swap(0)}
}

func (s *Session) opening(event querylog.Event, r Request) querylog.Record {
	record := s.record(event)
	record.Query, record.Text, record.Data = id.New(), r.Text, r.Parameters[:min(len(r.Parameters), querylog.MaxParameterBytes)]
	if len(r.Text) > querylog.MaxTextBytes {
		record.Text = fmt.Sprintf("%s… (%d bytes in all)", r.Text[:querylog.MaxTextBytes], len(r.Text))
	}
	return record
}

// Begin charges statements to the grant and logs them, all or none. Only then may they be
// forwarded. If it fails, they have been logged as refused.
func (s *Session) Begin(requests ...Request) ([]*Statement, error) {
	err := cmp.Or(context.Cause(s.ctx), s.gateway.charge(s.ctx, s.meter, int64(len(requests))))
	records := make([]querylog.Record, len(requests))
	if err == nil {
		for i, r := range requests {
			records[i] = s.opening(querylog.Begun, r)
		}
		if err = s.gateway.spool.Write(s.ctx, records...); err != nil && s.ctx.Err() == nil {
			s.gateway.log.Error("the query log cannot be written", "error", err)
			s.end(Refusal("The gateway cannot write its log, and runs nothing without it."))
		}
	}
	if err != nil {
		return nil, s.Refuse(Refusal(Explain(err)), requests...)
	}
	statements, capture := make([]*Statement, len(requests)), s.meter.capture.Load()
	for i, record := range records {
		statements[i] = &Statement{session: s, id: record.Query, started: time.Now()}
		if !capture {
			statements[i].Skip()
		}
	}
	s.running.Add(int64(len(statements)))
	return statements, nil
}

// Refuse logs statements that will not run, and gives the reason for the client.
func (s *Session) Refuse(reason error, requests ...Request) error {
	if s.overQuota && strings.Contains(reason.Error(), "read-only") {
		reason = Refusef("%s The database's owner is over quota.", reason)
	}
	for _, r := range requests {
		record := s.opening(querylog.Refused, r)
		record.Error = reason.Error()
		if s.gateway.spool.Write(s.ctx, record) != nil {
			s.gateway.spool.Note(record)
		}
	}
	return reason
}

// Send counts bytes that are about to go to the client. If they would pass the grant's limit, it
// ends the session and fails.
func (s *Session) Send(bytes int) error {
	m := s.meter
	if limit := m.grant.MaxBytes; limit != nil && m.settled.Load()+m.unsettled.Load()+int64(bytes) > *limit {
		m.unsettled.Add(max(*limit-m.settled.Load()-m.unsettled.Load(), 0))
		s.end(errByteLimit)
		return errByteLimit
	}
	m.unsettled.Add(int64(bytes))
	s.unlogged.Add(int64(bytes))
	return nil
}

// Statement is a statement that has been logged and is under way.
type Statement struct {
	querylog.Result
	session *Session
	id      id.ID
	started time.Time
}

// Finish logs the outcome. rows is negative where there is no count, and failure empty on success.
func (st *Statement) Finish(rows int64, failure string) {
	s := st.session
	record := s.record(querylog.Finished)
	record.Query, record.Took, record.Rows, record.Error = st.id, time.Since(st.started), rows, failure[:min(len(failure), maxErrorBytes)]
	record.Data, record.Captured = st.Captured()
	s.gateway.spool.Note(record)
	s.active.Store(true)
	s.running.Add(-1)
}

// Abandon finishes a statement whose session has ended.
func (st *Statement) Abandon() {
	st.session.running.Add(1) // It may still run upstream, and must be cancelled.
	st.Finish(-1, "Interrupted: "+cmp.Or(st.session.Reason(), "The client left."))
}
