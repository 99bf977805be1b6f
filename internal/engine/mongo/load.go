package mongo

import (
	"context"
	"errors"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/cubbydb/cubby/internal/engine"
)

// A batch, whether read or written, is bounded by both of these.
const (
	batchDocuments = 1000
	batchBytes     = 2 << 20
)

// LoadsAtomically implements engine.Transfer.
func (e *Engine) LoadsAtomically() bool { return false }

// Committed implements engine.Transfer. No load here gives a receipt.
func (e *Engine) Committed(context.Context, string) (bool, error) {
	return false, errors.ErrUnsupported
}

// Load implements engine.Transfer. It takes an archive, or JSON as mongoexport writes it.
func (e *Engine) Load(ctx context.Context, into engine.Access, source engine.Source) (engine.Loaded, error) {
	return engine.Loaded{}, e.load(ctx, into, source)
}

func (e *Engine) load(ctx context.Context, into engine.Access, source engine.Source) error {
	client, err := e.logIn(into.User, into.Password)
	if err != nil {
		return err
	}
	defer disconnect(client)
	db := client.Database(into.Database)
	if start, _ := source.Peek(len(archiveMagic)); string(start) == archiveMagic {
		return refusal(loadArchive(ctx, db, source.Reader))
	}
	return refusal(loadJSON(ctx, db, source))
}

// noLine stands for the line of a document from an archive.
const noLine = 0

// batch gathers documents for one insert.
type batch struct {
	into      *mongo.Collection
	documents []bson.Raw
	// lines says where in the file each document starts.
	lines []int
	bytes int
}

func (b *batch) add(ctx context.Context, document bson.Raw, line int) error {
	b.documents = append(b.documents, document)
	b.lines = append(b.lines, line)
	b.bytes += len(document)
	if len(b.documents) < batchDocuments && b.bytes < batchBytes {
		return nil
	}
	return b.flush(ctx)
}

func (b *batch) flush(ctx context.Context) error {
	if len(b.documents) == 0 {
		return nil
	}
	if _, err := b.into.InsertMany(ctx, b.documents); err != nil {
		return b.blame(err)
	}
	*b = batch{into: b.into}
	return nil
}

// blame turns the server's refusal into an error that names the line, if the file has lines.
func (b *batch) blame(err error) error {
	first, last := b.lines[0], b.lines[len(b.lines)-1]
	if first == noLine {
		return err
	}
	if bulk, ok := errors.AsType[mongo.BulkWriteException](err); ok && len(bulk.WriteErrors) > 0 {
		refused := bulk.WriteErrors[0]
		return engine.BadLine(b.lines[min(refused.Index, len(b.lines)-1)], "%s", refused.Message)
	}
	if refused, ok := errors.AsType[*engine.Refusal](refusal(err)); ok {
		return engine.BadLine(first, "in the documents from here to line %d: %s", last, refused.Message)
	}
	return err
}
