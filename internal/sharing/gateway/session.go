package gateway

import (
	"context"
	"errors"
	"net"
	"sync/atomic"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

const (
	// farewellTimeout is how long a client may take to read why it is being disconnected.
	farewellTimeout = 500 * time.Millisecond
	// explanationTimeout is how long a session that has lost its database waits for the watch to
	// say why. Revoking a grant drops its login on the server, perhaps before this replica has heard.
	explanationTimeout = 2 * watchInterval
	// cancelTimeout is how long a protocol may take to stop a running statement.
	cancelTimeout = 5 * time.Second
)

// Session is a logged-in client.
type Session struct {
	Rule Rule
	// Database is the granted database's name on its server.
	Database string

	// id is the connection's in the log.
	id      id.ID
	gateway *Gateway
	meter   *meter
	// whyLowered says why a grant to write only reads, if it does.
	whyLowered string

	ctx context.Context
	end context.CancelCauseFunc

	// handle is nil until the protocol publishes it.
	handle atomic.Pointer[Handle]

	// running counts the statements that have begun and may still be at work upstream.
	running atomic.Int64
	// occupied is set while a command that is no statement may be at work upstream.
	occupied atomic.Bool
	// justFinished is set when a statement finishes, and cleared by the watch.
	justFinished atomic.Bool
	// unloggedBytes is what the client was sent since the session's last record.
	unloggedBytes atomic.Int64
}

// Context ends when the session must. Its cause says why.
func (s *Session) Context() context.Context { return s.ctx }

// End makes the session end, unless it is ending already.
func (s *Session) End(reason error) { s.end(reason) }

// Reason is what to tell the client about the session's end. It is empty if the client left.
func (s *Session) Reason() string {
	refusal, _ := errors.AsType[Refusal](context.Cause(s.ctx))
	return string(refusal)
}

// Go runs one direction of a relay in a goroutine. When that returns, its error ends the session.
func (s *Session) Go(relay func() error) (wait func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer s.end(nil) // A panic must end the session too.
		defer s.gateway.recoverPanic()
		s.end(relay())
	}()
	return func() { <-done }
}

// Interrupt arranges that the session's end unblocks both connections, and calls cancel if a
// statement is running. The function that it returns ends the session and waits for that to be
// done: call it before closing upstream.
func (s *Session) Interrupt(client, upstream net.Conn, cancel func(context.Context)) (wait func()) {
	_ = client.SetDeadline(time.Time{}) // The deadline for logging in has done its job.
	done := make(chan struct{})
	context.AfterFunc(s.ctx, func() {
		defer close(done)
		s.interrupt(client, upstream, cancel)
	})
	return func() {
		s.end(nil)
		<-done
	}
}

func (s *Session) interrupt(client, upstream net.Conn, cancel func(context.Context)) {
	// This is read first, because a relay that is unblocked may finish its statements.
	wasRunning := s.isBusy()

	now := time.Now()
	_ = upstream.SetDeadline(now)
	_ = client.SetReadDeadline(now)
	_ = client.SetWriteDeadline(now.Add(farewellTimeout))
	if !wasRunning {
		return
	}
	ctx, stop := context.WithTimeout(context.Background(), cancelTimeout)
	defer stop()
	cancel(ctx)
}

// Lost ends a session whose database has hung up or said that it will, and gives the reason.
func (s *Session) Lost() error {
	select {
	case <-s.ctx.Done():
	case <-time.After(explanationTimeout):
		s.end(errDatabaseLost)
	}
	return context.Cause(s.ctx)
}

// Send counts bytes that are about to go to the client. If they would pass the grant's limit, it
// ends the session and fails.
func (s *Session) Send(bytes int) error {
	if !s.meter.takeBytes(int64(bytes)) {
		s.end(errByteLimit)
		return errByteLimit
	}
	s.unloggedBytes.Add(int64(bytes))
	return nil
}

// newRecord starts a record of this connection, which takes along the bytes sent since the last one.
func (s *Session) newRecord(event querylog.Event) querylog.Record {
	return querylog.Record{
		Event:      event,
		Grant:      s.meter.grant.ID,
		Connection: s.id,
		At:         time.Now(),
		Bytes:      s.unloggedBytes.Swap(0),
	}
}
