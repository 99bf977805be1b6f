package mongo

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/cubbydb/cubby/internal/engine"
)

// reader reads one database, which its tenant may be changing.
type reader struct {
	db      *mongo.Database
	server  server
	purpose purpose
}

// purpose is why a database is read.
type purpose int

const (
	toDump purpose = iota
	// toCompare describes a time series both as buckets and as measurements, since a backup may have either.
	toCompare
)

// copier is given all that a reader reads.
type copier interface {
	begin(from server, collections []collection) error
	add(to collection, document bson.Raw) error
	// startOver takes back the documents of the collection that is being read.
	startOver()
	finish(c collection) error
}

type nowhereToCopy struct{}

func (nowhereToCopy) begin(server, []collection) error { return nil }
func (nowhereToCopy) add(collection, bson.Raw) error   { return nil }
func (nowhereToCopy) startOver()                       {}
func (nowhereToCopy) finish(collection) error          { return nil }

func (e *Engine) open(as engine.Access) (*mongo.Database, error) {
	client, err := e.logIn(as.User, as.Password)
	if err != nil {
		return nil, e.failure("connect to "+as.Database, err, as.Password)
	}
	return client.Database(as.Database), nil
}

// readDatabase gives the fingerprint of what it has read. That is one collection after another, and no single instant.
func (e *Engine) readDatabase(ctx context.Context, from engine.Access, to copier, why purpose) (engine.Fingerprint, error) {
	server, err := e.describeServer(ctx)
	if err != nil {
		return engine.Fingerprint{}, err
	}
	empty, err := e.isEmpty(ctx, from.Database)
	if err != nil {
		return engine.Fingerprint{}, err
	}
	if empty {
		return engine.Fingerprint{Method: server.method()}, to.begin(server, nil)
	}
	db, err := e.open(from)
	if err != nil {
		return engine.Fingerprint{}, err
	}
	defer disconnect(db.Client())

	ctx, stop := e.untilBlocked(ctx, from)
	defer stop()
	parts, err := reader{db: db, server: server, purpose: why}.readAll(ctx, to)
	if err != nil && ctx.Err() != nil {
		return engine.Fingerprint{}, context.Cause(ctx)
	}
	return engine.Fingerprint{Method: server.method(), Parts: parts}, err
}

// isEmpty tells a database that has no data from one that has vanished, which must not get an empty
// backup. Asking the bundled engine about either would make it.
func (e *Engine) isEmpty(ctx context.Context, database string) (bool, error) {
	hasData, err := e.hasData(ctx, database)
	if err != nil || hasData {
		return false, e.failure("look for "+database, err)
	}
	hasRole, err := e.hasRole(ctx, database)
	if err != nil {
		return false, e.failure("look for "+database, err)
	}
	if !hasRole {
		return false, engine.ErrVanished
	}
	return true, nil
}

func (r reader) readAll(ctx context.Context, to copier) ([]engine.Part, error) {
	collections, err := r.catalog(ctx)
	if err != nil {
		return nil, err
	}
	if err := to.begin(r.server, collections); err != nil {
		return nil, err
	}
	var parts []engine.Part
	for _, c := range collections {
		parts = append(parts, c.definitionParts()...)
		if c.Type != viewType {
			contents, err := r.readContents(ctx, c, to)
			if err != nil {
				return nil, err
			}
			parts = append(parts, contents...)
		}
		if err := to.finish(c); err != nil {
			return nil, err
		}
	}
	return parts, nil
}

func (r reader) readContents(ctx context.Context, c collection, to copier) ([]engine.Part, error) {
	hash, err := r.readCollection(ctx, c, to)
	if err != nil {
		return nil, err
	}
	if !c.asBuckets {
		return []engine.Part{c.contentsPart(hash)}, nil
	}
	parts := c.bucketParts(hash)
	if r.purpose == toDump {
		return parts, nil
	}
	c.asBuckets = false
	hash, err = r.readCollection(ctx, c, to)
	if err != nil {
		return nil, err
	}
	parts = append(parts, c.optionsPart(), c.contentsPart(hash))
	for i := range parts {
		parts[i].Derived = true // The form that the backup lacks is then passed over.
	}
	return parts, nil
}
