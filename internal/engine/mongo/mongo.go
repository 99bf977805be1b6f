// Package mongo provisions tenants with MongoDB's own commands, so it serves a real server, a
// replica set and the bundled engine alike.
//
// MongoDB has no empty databases: one exists from its first write to its last drop. So a tenant's
// role, which bears the database's name, stands for the database while there is no data.
package mongo

import (
	"context"
	"fmt"
	"slices"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

// adminDB holds every user and role.
const adminDB = "admin"

const (
	poolSize = 8
	idleTime = time.Minute
	// selectionTimeout is how long the driver looks for a server that is down, or for a new primary.
	selectionTimeout = 3 * time.Second
	closeTimeout     = time.Second
	maxAttempts      = 4
)

// Engine is one MongoDB deployment, reached as its admin.
type Engine struct {
	client *mongo.Client
	admin  dburl.URL
}

var _ engine.Engine = (*Engine)(nil)

// Open prepares to reach the deployment at admin. It does not wait for a connection.
func Open(admin dburl.URL) (*Engine, error) {
	client, err := connect(admin)
	if err != nil {
		return nil, secret.Redact(err, admin.Password)
	}
	return &Engine{client: client, admin: admin}, nil
}

func connect(address dburl.URL) (*mongo.Client, error) {
	defaults := options.Client().
		SetAppName("cubby").
		SetMaxPoolSize(poolSize).
		SetMaxConnIdleTime(idleTime).
		SetServerSelectionTimeout(selectionTimeout)
	return mongo.Connect(defaults.ApplyURI(address.Encode()))
}

// Ping implements engine.Engine.
func (e *Engine) Ping(ctx context.Context) error {
	return e.failure("reach MongoDB", e.run(ctx, adminDB, bson.D{{Key: "ping", Value: 1}}, nil))
}

// Close implements engine.Engine.
func (e *Engine) Close() { disconnect(e.client) }

func disconnect(client *mongo.Client) {
	ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
	defer cancel()
	_ = client.Disconnect(ctx) // Its only work is to tell a server that may be gone.
}

// run sends an idempotent command, and decodes the answer into reply unless that is nil. It tries
// again if the connection was from before a restart: the driver retries no plain command by itself.
func (e *Engine) run(ctx context.Context, database string, command bson.D, reply any) error {
	for attempt := 1; ; attempt++ {
		result := e.client.Database(database).RunCommand(ctx, command)
		err := result.Err()
		if mongo.IsNetworkError(err) && ctx.Err() == nil && attempt < maxAttempts {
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
	if hasCode(err, harmless...) {
		return nil
	}
	return err
}

// failure says what was being done, and keeps passwords out of the text.
func (e *Engine) failure(action string, err error, passwords ...string) error {
	if err == nil {
		return nil
	}
	return secret.Redact(fmt.Errorf("%s: %w", action, err), append(passwords, e.admin.Password)...)
}
