package mongo

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
	wire "go.mongodb.org/mongo-driver/v2/x/mongo/driver"
	"go.mongodb.org/mongo-driver/v2/x/mongo/driver/xoptions"

	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/engine"
)

// A batch, whether read or written, is bounded by both of these. Two are in memory at a time.
const (
	batchDocuments = 1000
	batchBytes     = 1 << 20
)

// noLine stands for the line of a document from an archive.
const noLine = 0

// batch is the documents of one insert.
type batch struct {
	collection collection
	documents  []bson.Raw
	// lines says where in the file each document starts.
	lines []int
	bytes int
}

// add gathers a document. Callers flush before they go on to another collection.
func (l *loader) add(ctx context.Context, to collection, document bson.Raw, line int) error {
	b := &l.gathered
	b.collection = to
	b.documents = append(b.documents, document)
	b.lines = append(b.lines, line)
	b.bytes += len(document)
	if len(b.documents) < batchDocuments && b.bytes < batchBytes {
		return nil
	}
	return l.send(ctx)
}

// send begins to insert what is gathered, and lets the caller read on meanwhile. Only one insert
// runs at a time, so documents keep their order.
func (l *loader) send(ctx context.Context) error {
	if err := l.awaitInsert(); err != nil || len(l.gathered.documents) == 0 {
		return err
	}
	b, outcome := l.gathered, make(chan error, 1)
	l.gathered, l.inserting = batch{}, outcome
	go func() {
		err := l.limited(ctx, func(ctx context.Context) error { return l.insertBatch(ctx, b) })
		outcome <- l.blame(b, err)
	}()
	return nil
}

func (l *loader) awaitInsert() error {
	if l.inserting == nil {
		return nil
	}
	err := <-l.inserting
	l.inserting = nil
	return err
}

// flush returns once every document so far is in.
func (l *loader) flush(ctx context.Context) error {
	if err := l.send(ctx); err != nil {
		return err
	}
	return l.awaitInsert()
}

func insert(ctx context.Context, db *mongo.Database, at place, documents []bson.Raw) error {
	into := db.Collection(at.name)
	settings := options.InsertMany()
	if at.rawData {
		if err := xoptions.SetInternalInsertManyOptions(settings, "rawData", true); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(documents, hasEmptyTimestamp) {
		// MongoDB would put the present time in its place. Versions from before 2024 do not know this option.
		exactly := options.InsertMany()
		keep := bson.D{{Key: "bypassEmptyTsReplacement", Value: true}}
		if err := xoptions.SetInternalInsertManyOptions(exactly, "addCommandFields", keep); err != nil {
			return err
		}
		if _, err := into.InsertMany(ctx, documents, settings, exactly); !hasCode(err, unknownField) {
			return err
		}
	}
	_, err := into.InsertMany(ctx, documents, settings)
	return err
}

func hasEmptyTimestamp(document bson.Raw) bool {
	for _, value := range mongowire.Fields(bson.RawValue{Type: bson.TypeEmbeddedDocument, Value: document}) {
		if seconds, ordinal, ok := value.TimestampOK(); ok && seconds == 0 && ordinal == 0 {
			return true
		}
	}
	return false
}

// blame turns a batch's failure into one that names the line, or the collection if the file has no lines.
func (l *loader) blame(b batch, err error) error {
	if errors.Is(err, wire.ErrDocumentTooLarge) {
		err = &engine.Refusal{Message: "a document is larger than the server takes.", Code: strconv.Itoa(objectTooLarge)}
	}
	first, last := b.lines[0], b.lines[len(b.lines)-1]
	if first == noLine {
		return l.explain(b.collection.Name, err)
	}
	if errors.Is(err, errTooSlow) {
		return engine.TooSlow(first, l.source.StatementLimit)
	}
	refused, ok := errors.AsType[*engine.Refusal](refusal(err))
	if !ok {
		return refusal(err)
	}
	if bulk, ok := errors.AsType[mongo.BulkWriteException](err); ok && len(bulk.WriteErrors) > 0 {
		culprit := bulk.WriteErrors[0]
		refused.Message = culprit.Message
		return engine.RefusedLine(b.lines[min(culprit.Index, len(b.lines)-1)], refused)
	}
	refused.Message = fmt.Sprintf("in the documents from here to line %d: %s", last, refused.Message)
	return engine.RefusedLine(first, refused)
}
