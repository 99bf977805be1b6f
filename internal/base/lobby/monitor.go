package lobby

import (
	"crypto/sha256"
	"errors"
	"slices"
	"time"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

// Every MongoDB driver keeps a connection that sends only heartbeats, and never logs in. If that is
// closed, the driver empties its pool and fails the operations that wait for it. So such a monitor
// may stay once its driver has logged in on another connection. Until then there is no pool to
// empty, and the driver just connects again.

const (
	// loginTimeout is how long a MongoDB client has to log in, or a monitor to be shown a driver's.
	loginTimeout = 30 * time.Second
	// heartbeatTimeout is how long a monitor may be silent. Drivers' default is a heartbeat every 10 s.
	heartbeatTimeout = time.Minute
)

// ErrOverdue ends a connection that has had its time to log in.
var ErrOverdue = errors.New("the connection did not log in in time")

// driver is what a driver's connections have in common: their address, and a digest of the
// description in their handshakes. It is zero for a client that gave none.
type driver struct {
	source      string
	description [sha256.Size]byte
}

// Hear takes note of a MongoDB client's message, and may move its deadline. If it fails, the
// connection is to be closed without a reply.
func (v *Visitor) Hear(request mongowire.Message) error {
	v.lobby.mu.Lock()
	defer v.lobby.mu.Unlock()
	if v.loggedIn {
		return nil
	}
	if !v.heard {
		v.heard = true
		v.onlyWatches = true
		v.driver = driverOf(v.source, request)
	}
	if !v.onlyWatches {
		return nil
	}
	if mongowire.IsHello(request.Command()) {
		return v.hearHeartbeat()
	}
	v.beginLogin()
	return nil
}

func driverOf(source string, handshake mongowire.Message) driver {
	description, ok := handshake.Body.Lookup("client").DocumentOK()
	if !ok {
		return driver{}
	}
	return driver{source: source, description: sha256.Sum256(description)}
}

// hearHeartbeat is the only moment at which a live monitor is sent away. Closed between two
// heartbeats, it would learn of that only at the next, when its driver might be busy.
func (v *Visitor) hearHeartbeat() error {
	l := v.lobby
	if l.membersOf[v.driver] > 0 {
		l.keep(v)
	}
	if time.Since(v.arrived) >= loginTimeout && !slices.Contains(l.monitors.visitors, v) {
		return ErrOverdue
	}
	v.deadline = time.Now().Add(heartbeatTimeout)
	return nil
}

// beginLogin sets the last deadline. It counts from now, because a driver with one thread logs in
// on the connection that it has been monitoring with.
func (v *Visitor) beginLogin() {
	v.onlyWatches = false
	v.deadline = time.Now().Add(loginTimeout)
	if v.lobby.monitors.remove(v) {
		v.lobby.strangers.add(v)
	}
}

func (l *Lobby) keepMonitorsOf(loggedIn driver) {
	for _, v := range slices.Clone(l.strangers.visitors) {
		if v.onlyWatches && v.driver == loggedIn {
			l.keep(v)
		}
	}
}

// keep makes a stranger a monitor, unless it has described no driver.
func (l *Lobby) keep(v *Visitor) {
	if v.driver != (driver{}) && l.strangers.remove(v) {
		l.monitors.add(v)
	}
}
