package docdb

import (
	"bytes"
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

func (c *client) saslStart(_ context.Context, request mongowire.Message) (bson.Raw, error) {
	return c.login.Start(request)
}

func (c *client) saslContinue(_ context.Context, request mongowire.Message) (bson.Raw, error) {
	return c.login.Continue(request)
}

// credentials finds what a login must prove. Users log in to admin and nowhere else.
func (c *client) credentials(database, name string) (mongowire.Credentials, bool) {
	found, ok := c.directory.user(name)
	return found.Credentials, ok && database == adminDB
}

// admit logs in a user who has proved a password.
func (c *client) admit(name string, proved mongowire.Credentials) error {
	// The user may have been dropped or given a new password since the conversation began.
	found, ok := c.directory.user(name)
	if !ok || !bytes.Equal(found.Credentials.StoredKey, proved.StoredKey) {
		return mongowire.ErrLoginFailed
	}
	if !found.mayConnect(c.source, ipOf(c.socket.LocalAddr())) {
		return mongowire.ErrLoginFailed
	}
	if c.loggedIn() && c.user != found.identity {
		return mongowire.Errorf(mongowire.AuthenticationFailed, "this connection is already logged in as another user")
	}
	return c.clients.logIn(c, found.identity)
}

// followUser logs the connection out if its user is gone or barred. As in MongoDB, that is noticed
// at the next command, the connection stays open, and a new password alone changes nothing.
func (c *client) followUser() {
	if !c.loggedIn() {
		return
	}
	found, _ := c.directory.user(c.user.Name)
	if found.identity != c.user || !found.mayConnect(c.source, ipOf(c.socket.LocalAddr())) {
		c.loggedOut = true
	}
}
