// Package lobby bounds the connections to a port that have not logged in: how many there are, and
// how long each may stay. They never take the place of one that has logged in, or of a newcomer.
package lobby

import (
	"net"
	"sync"
	"time"
)

const (
	// Capacity is how many strangers a lobby holds, and how many monitors besides.
	Capacity = 2000
	// GreetingTimeout is how long a new connection has, unless Hear gives it more.
	GreetingTimeout = 10 * time.Second
)

// Lobby is for one port. Its zero value is ready for use.
type Lobby struct {
	mu sync.Mutex
	// strangers have not logged in. monitors never will, but watch the server for a driver that has.
	strangers, monitors queue
	// members counts the connections that have logged in, and membersOf those of each driver.
	members   int
	membersOf map[driver]int
}

// Visitor is one connection. Its methods are for the goroutine that serves it.
type Visitor struct {
	lobby    *Lobby
	socket   net.Conn
	source   string
	arrived  time.Time
	deadline time.Time

	// The lobby's mutex guards the rest.
	driver driver
	// onlyWatches is set while the connection has sent heartbeats and nothing else.
	onlyWatches bool
	heard       bool
	loggedIn    bool
}

// Enter takes in a new connection, which must Leave when it ends.
func (l *Lobby) Enter(socket net.Conn) *Visitor {
	source, _, _ := net.SplitHostPort(socket.RemoteAddr().String())
	now := time.Now()
	v := &Visitor{lobby: l, socket: socket, source: source, arrived: now, deadline: now.Add(GreetingTimeout)}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.strangers.add(v)
	return v
}

// Members counts the open connections that have logged in.
func (l *Lobby) Members() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.members
}

// Source is the client's address, without its port.
func (v *Visitor) Source() string { return v.source }

// Deadline is when the connection must have logged in. Whoever reads from it enforces that.
func (v *Visitor) Deadline() time.Time { return v.deadline }

// LogIn puts the connection beyond the lobby's bounds. It may be repeated.
func (v *Visitor) LogIn() {
	l := v.lobby
	l.mu.Lock()
	defer l.mu.Unlock()
	if v.loggedIn {
		return
	}
	v.loggedIn = true
	l.unlist(v)
	l.members++
	if l.membersOf == nil {
		l.membersOf = map[driver]int{}
	}
	l.membersOf[v.driver]++
	l.keepMonitorsOf(v.driver)
}

// Leave forgets a connection that has ended.
func (v *Visitor) Leave() {
	l := v.lobby
	l.mu.Lock()
	defer l.mu.Unlock()
	l.unlist(v)
	if !v.loggedIn {
		return
	}
	l.members--
	l.membersOf[v.driver]--
	if l.membersOf[v.driver] == 0 {
		delete(l.membersOf, v.driver)
	}
}

func (l *Lobby) unlist(v *Visitor) {
	l.strangers.remove(v)
	l.monitors.remove(v)
}
