package gateway

import "context"

// Handle is how the sessions of a grant name one of them, to cancel its statement.
type Handle struct {
	// ServerID is the server's number for the connection upstream.
	ServerID uint32
	// ServerRun names the server that gave out ServerID, and changes when that restarts.
	ServerRun ServerRun
	// GreetingID is the number that the client was told as it connected.
	GreetingID uint32
	// Cancel stops the running statement, in a protocol that needs no further login for that.
	Cancel func(context.Context) error
}

// Sibling is a session of the same grant on this replica.
type Sibling struct {
	Handle
	session *Session
}

// ErrKilled is the reason of a session that one of its siblings has ended.
const ErrKilled Refusal = "Another connection of this grant ended this one."

// Publish lets the grant's sessions find this one, until it ends.
func (s *Session) Publish(handle Handle) { s.handle.Store(&handle) }

// Sibling finds a session of the same grant by either of its numbers. That may be s itself.
func (s *Session) Sibling(number uint64) (Sibling, bool) {
	s.gateway.mu.Lock()
	defer s.gateway.mu.Unlock()
	for other := range s.meter.sessions {
		handle := other.handle.Load()
		if handle == nil || other.ctx.Err() != nil {
			continue
		}
		if number == uint64(handle.ServerID) || number == uint64(handle.GreetingID) {
			return Sibling{Handle: *handle, session: other}, true
		}
	}
	return Sibling{}, false
}

// HasOwnLogin reports whether the login upstream serves this grant alone. If it does, the server
// itself keeps the session from stopping anyone else's statement.
func (s *Session) HasOwnLogin() bool { return !s.meter.grant.Registered }

// Is reports whether the sibling is that very session.
func (s Sibling) Is(session *Session) bool { return s.session == session }

// IsBusy reports whether the sibling awaits an answer from its server.
func (s Sibling) IsBusy() bool { return s.session.isBusy() }

func (s *Session) isBusy() bool { return s.running.Load() > 0 || s.occupied.Load() }

// Occupy marks the session as busy with a command that is no statement, yet can wait for a lock.
func (s *Session) Occupy() (release func()) {
	s.occupied.Store(true)
	return func() {
		// The session's end breaks the wait off, and must still find that there is something to cancel.
		s.occupied.Store(s.ctx.Err() != nil)
	}
}

// Kill ends the sibling's session.
func (s Sibling) Kill() { s.session.end(ErrKilled) }

// NoSibling refuses to stop a connection that Sibling does not find. It does not say whether one exists.
func NoSibling(number uint64) error {
	return Refusef("This grant has no connection %d at this gateway, and can stop only its own.", number)
}
