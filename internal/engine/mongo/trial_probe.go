package mongo

import (
	"context"
	"errors"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	wire "go.mongodb.org/mongo-driver/v2/x/mongo/driver"

	"github.com/cubbydb/cubby/internal/engine"
)

// OpenProbe implements engine.Contents. The driver logs in at the first command.
func (e *Engine) OpenProbe(_ context.Context, as engine.Access) (engine.Probe, error) {
	client, err := e.logInIfNamed(as)
	if err != nil {
		return nil, e.failure("connect to "+as.Database, err, as.Password)
	}
	return probe{client.Database(as.Database).Collection(engine.ProbeTable)}, nil
}

func (e *Engine) logInIfNamed(as engine.Access) (*mongo.Client, error) {
	if as.User != "" {
		return e.logIn(as.User, as.Password)
	}
	address := engine.Mongo.As(e.admin, "", "", "")
	address.Query.Del("authSource")
	return connect(address)
}

// probe implements engine.Probe.
type probe struct{ collection *mongo.Collection }

func (p probe) Prepare(ctx context.Context) error {
	return markDenied(p.collection.Database().CreateCollection(ctx, engine.ProbeTable))
}

func (p probe) Add(ctx context.Context, texts ...string) error {
	documents := make([]bson.D, len(texts))
	for i, text := range texts {
		documents[i] = bson.D{{Key: "body", Value: text}}
	}
	_, err := p.collection.InsertMany(ctx, documents)
	return markDenied(err)
}

func (p probe) Count(ctx context.Context) (int, error) {
	count, err := p.collection.CountDocuments(ctx, bson.D{})
	return int(count), markDenied(err)
}

func (p probe) Remove(ctx context.Context) error {
	_, err := p.collection.DeleteOne(ctx, bson.D{})
	return markDenied(err)
}

func (p probe) Tamper(ctx context.Context) error {
	// A refused login clears the driver's pool, which would fail the second command for that instead.
	if err := p.collection.Database().Client().Ping(ctx, nil); err != nil {
		return markDenied(err)
	}
	change := bson.D{{Key: "q", Value: bson.D{}}, {Key: "u", Value: bson.D{{Key: "body", Value: ""}}}}
	commands := []bson.D{
		{{Key: "update", Value: engine.ProbeTable}, {Key: "updates", Value: []bson.D{change}}},
		{{Key: "drop", Value: engine.ProbeTable}},
	}
	return engine.UntilAllowed(commands, func(command bson.D) error {
		return markDenied(p.collection.Database().RunCommand(ctx, command).Err())
	})
}

func (p probe) Close() { disconnect(p.collection.Database().Client()) }

func markDenied(err error) error {
	// A refused login fails the driver's handshake, and so is no error of the command's.
	handshake, _ := errors.AsType[wire.Error](err)
	if hasCode(err, unauthorized, authenticationFailed) || handshake.Code == authenticationFailed {
		return engine.Denied(err)
	}
	return err
}
