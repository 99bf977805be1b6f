package mongo

import (
	"context"
	"errors"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

var errTooSlow = errors.New("a command ran past the time limit")

// LoadsAtomically implements engine.Transfer.
func (e *Engine) LoadsAtomically() bool { return false }

// Committed implements engine.Transfer. No load here gives a receipt.
func (e *Engine) Committed(context.Context, string) (bool, error) {
	return false, errors.ErrUnsupported
}

// Load implements engine.Transfer. It takes an archive, or JSON as mongoexport writes it.
func (e *Engine) Load(ctx context.Context, into engine.Access, source engine.Source) (engine.Loaded, error) {
	server, err := e.describeServer(ctx)
	if err != nil {
		return engine.Loaded{}, err
	}
	db, err := e.open(into)
	if err != nil {
		return engine.Loaded{}, err
	}
	defer disconnect(db.Client())

	l := &loader{db: db, server: server, source: source}
	load := l.loadJSON
	// An empty file is JSON without documents, so a backup that has lost its start must not be taken for JSON.
	if start, _ := source.Peek(len(archiveMagic)); source.Own || string(start) == archiveMagic {
		load = l.loadArchive
	}
	err = load(ctx)
	// An insert that is still under way is of documents from earlier in the file, so its failure comes first.
	if insertErr := l.awaitInsert(); insertErr != nil {
		err = insertErr
	}
	if err != nil && ctx.Err() != nil {
		return engine.Loaded{}, ctx.Err()
	}
	return engine.Loaded{Omitted: l.omitted}, err
}

// loader is one load.
type loader struct {
	db      *mongo.Database
	server  server
	source  engine.Source
	omitted []engine.Omission

	// gathered has not been sent yet.
	gathered batch
	// inserting, unless nil, will give the outcome of the batch before.
	inserting chan error
}

// limited runs one command, and fails with errTooSlow at the source's limit. The driver passes the deadline to the server.
func (l *loader) limited(ctx context.Context, command func(context.Context) error) error {
	if l.source.StatementLimit == 0 {
		return command(ctx)
	}
	deadline := time.Now().Add(l.source.StatementLimit)
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	err := command(ctx)
	if err != nil && (hasCode(err, maxTimeExpired) || !time.Now().Before(deadline)) {
		return errTooSlow
	}
	return err
}

func (l *loader) run(ctx context.Context, verb, collection string, arguments bson.D) error {
	command := append(bson.D{{Key: verb, Value: collection}}, arguments...)
	return l.limited(ctx, func(ctx context.Context) error { return l.db.RunCommand(ctx, command).Err() })
}

// explain names the collection that a failure is in, for a file that has no lines.
func (l *loader) explain(collection string, err error) error {
	if errors.Is(err, errTooSlow) {
		return fault.New(fault.Invalid, "In the collection %.300s, a command ran past the time limit of %s, and was ended.",
			collection, l.source.StatementLimit).LoggedAs("%s", errTooSlow)
	}
	return failureIn(collection, "cannot be loaded", err)
}
