// Package mongo provisions tenants with MongoDB's own commands, so it serves a real server, a
// replica set and the bundled engine alike.
//
// MongoDB has no empty databases: one exists from its first write to its last drop. So a tenant's
// role, which bears the database's name, stands for the database while there is no data.
package mongo

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

// adminDB holds every user and role.
const adminDB = "admin"

const maxAttempts = 4

// Engine is one MongoDB deployment, reached as its admin.
type Engine struct {
	admin   dburl.URL
	members members

	mu sync.Mutex
	// client is nil until DNS has named the members of a mongodb+srv URL.
	client *mongo.Client
}

var _ engine.Engine = (*Engine)(nil)

// Open prepares to reach the deployment at admin. It does not wait for a connection.
func Open(admin dburl.URL) (*Engine, error) {
	e := &Engine{admin: admin}
	_, err := e.asAdmin(adminDB)
	// DNS that does not answer is like a server that is down, and no fault of the URL.
	if _, inDNS := errors.AsType[*net.DNSError](err); err != nil && !inDNS {
		return nil, secret.Redact(err, admin.Password)
	}
	return e, nil
}

// asAdmin opens a database with the admin's login.
func (e *Engine) asAdmin(database string) (*mongo.Database, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.client == nil {
		client, err := mongo.Connect(e.members.watch(clientOptions(e.admin)))
		if err != nil {
			return nil, err
		}
		e.client = client
	}
	return e.client.Database(database), nil
}

// Ping implements engine.Engine.
func (e *Engine) Ping(ctx context.Context) error {
	return e.failure("reach MongoDB", e.run(ctx, adminDB, bson.D{{Key: "ping", Value: 1}}, nil))
}

// Close implements engine.Engine.
func (e *Engine) Close() {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.client != nil {
		disconnect(e.client)
	}
}

// run sends an idempotent command, and decodes the answer into reply unless that is nil. It tries
// again if the connection was from before a restart or an election: the driver retries no plain command by itself.
func (e *Engine) run(ctx context.Context, database string, command bson.D, reply any) error {
	db, err := e.asAdmin(database)
	if err != nil {
		return err
	}
	for attempt := 1; ; attempt++ {
		result := db.RunCommand(ctx, command)
		err := result.Err()
		stale := mongo.IsNetworkError(err) || hasCode(err, notPrimary...)
		if stale && ctx.Err() == nil && attempt < maxAttempts {
			continue
		}
		if err != nil || reply == nil {
			return err
		}
		return result.Decode(reply)
	}
}

// change is run for a command that must survive a failover. Codes in harmless count as success.
func (e *Engine) change(ctx context.Context, database string, command bson.D, harmless ...int) error {
	majority := bson.E{Key: "writeConcern", Value: bson.D{{Key: "w", Value: "majority"}}}
	err := e.run(ctx, database, append(slices.Clip(command), majority), nil)
	if err != nil && !hasCode(err, harmless...) {
		return err
	}
	if database == adminDB {
		e.refreshRouters(ctx)
	}
	return nil
}

// failure says what was being done, and keeps passwords out of the text.
func (e *Engine) failure(action string, err error, passwords ...string) error {
	if err == nil {
		return nil
	}
	return secret.Redact(fmt.Errorf("%s: %w", action, err), append(passwords, e.admin.Password)...)
}
