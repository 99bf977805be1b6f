package mongo

import (
	"context"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/cubbydb/cubby/internal/engine"
)

func isSystem(collection string) bool { return strings.HasPrefix(collection, "system.") }

// Tables implements engine.Contents.
func (e *Engine) Tables(ctx context.Context, database string) ([]engine.Table, error) {
	tables, err := e.collections(ctx, database)
	return tables, e.failure("list the collections of "+database, err)
}

func (e *Engine) collections(ctx context.Context, database string) ([]engine.Table, error) {
	// Asking the bundled engine about a database without data would make one.
	hasData, err := e.hasData(ctx, database)
	if err != nil || !hasData {
		return nil, err
	}
	db, err := e.asAdmin(database)
	if err != nil {
		return nil, err
	}
	found, err := db.ListCollectionSpecifications(ctx, bson.D{})
	if err != nil {
		return nil, err
	}
	var tables []engine.Table
	for _, collection := range found {
		if collection.Type == viewType || isSystem(collection.Name) {
			continue
		}
		var stats struct {
			Data    float64 `bson:"size"`
			Indexes float64 `bson:"totalIndexSize"`
		}
		if err := e.run(ctx, database, bson.D{{Key: "collStats", Value: collection.Name}}, &stats); err != nil {
			return nil, err
		}
		tables = append(tables, engine.Table{Name: collection.Name, Bytes: int64(stats.Data + stats.Indexes)})
	}
	return tables, nil
}

// Connect implements engine.Contents.
func (e *Engine) Connect(_ context.Context, as engine.Access) (engine.Session, error) {
	client, err := e.logIn(as.User, as.Password)
	if err != nil {
		return nil, e.failure("connect to "+as.Database, err, as.Password)
	}
	return session{db: client.Database(as.Database)}, nil
}

func (e *Engine) logIn(user, password string) (*mongo.Client, error) {
	address := engine.Mongo.As(e.admin, "", user, password)
	// For a user that the server does not know, the driver would choose SCRAM-SHA-1. A server
	// without that refuses the mechanism, which says nothing about the login.
	address.Query.Set("authMechanism", "SCRAM-SHA-256")
	return connect(address)
}

// session implements engine.Session and engine.Documents.
type session struct{ db *mongo.Database }

func (s session) Empty(ctx context.Context, table engine.Table, _ bool) error {
	if _, err := s.db.Collection(table.Name).DeleteMany(ctx, bson.D{}); err != nil {
		return refusal(err)
	}
	return s.Reclaim(ctx, table)
}

func (s session) Drop(ctx context.Context, table engine.Table, _ bool) error {
	return refusal(s.db.Collection(table.Name).Drop(ctx))
}

func (s session) Reclaim(ctx context.Context, table engine.Table) error {
	return refusal(s.db.RunCommand(ctx, bson.D{{Key: "compact", Value: table.Name}, {Key: "force", Value: true}}).Err())
}

func (s session) Close() { disconnect(s.db.Client()) }
