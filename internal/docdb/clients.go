package docdb

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/cubbydb/cubby/internal/base/lobby"
	"github.com/cubbydb/cubby/internal/base/mongowire"
)

const maxUserConnections = 100

// clients is every open connection.
type clients struct {
	mu sync.Mutex
	// byUser has each user's connections, oldest first. The zero identity has those not logged in.
	byUser map[identity][]*client
}

func (cs *clients) add(c *client) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if cs.byUser == nil {
		cs.byUser = map[identity][]*client{}
	}
	cs.byUser[identity{}] = append(cs.byUser[identity{}], c)
}

func (cs *clients) logIn(c *client, user identity) error {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if c.user != user && !user.isRoot() && len(cs.byUser[user]) >= maxUserConnections {
		return mongowire.Errorf(mongowire.OperationFailed,
			"this user already has %d connections, which is the limit", maxUserConnections)
	}
	cs.unlist(c)
	c.user = user
	c.visitor.LogIn()
	cs.byUser[user] = append(cs.byUser[user], c)
	return nil
}

func (cs *clients) remove(c *client) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	cs.unlist(c)
}

// unlist is remove for a caller who holds the mutex.
func (cs *clients) unlist(c *client) {
	cs.byUser[c.user] = slices.DeleteFunc(cs.byUser[c.user], func(other *client) bool { return other == c })
	if len(cs.byUser[c.user]) == 0 {
		delete(cs.byUser, c.user)
	}
}

// begin marks the connection as busy until the returned function is called. The context is for
// its command, and ends when that is interrupted.
func (cs *clients) begin(c *client, request mongowire.Message) (context.Context, context.CancelFunc) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	ctx, cancel := context.WithCancel(c.life)
	c.interrupt = cancel
	c.busySince = time.Now()
	// The names are cut short, since they come from the client and outlive its message.
	c.command, c.database = fmt.Sprintf("%.63s", request.Command()), fmt.Sprintf("%.63s", request.Database)
	return ctx, func() {
		cancel()
		cs.mu.Lock()
		defer cs.mu.Unlock()
		c.busySince = time.Time{}
	}
}

// interrupt ends the running commands of the chosen users, and leaves their connections open.
func (cs *clients) interrupt(chosen func(identity) bool, except *client) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	for user, connections := range cs.byUser {
		for _, c := range connections {
			if c != except && c.loggedIn() && chosen(user) {
				c.interrupt()
			}
		}
	}
}

// dismiss closes a dropped user's connections once they have had a stranger's time. MongoDB would keep them for ever.
func (cs *clients) dismiss(user identity) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	for _, c := range cs.byUser[user] {
		time.AfterFunc(lobby.GreetingTimeout, c.hangUp)
	}
}

// eachRunning visits, under the mutex, each logged-in connection that is running a command.
func (cs *clients) eachRunning(visit func(*client)) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	for _, connections := range cs.byUser {
		for _, c := range connections {
			if c.loggedIn() && !c.busySince.IsZero() {
				visit(c)
			}
		}
	}
}
