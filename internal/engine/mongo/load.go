package mongo

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"maps"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

const (
	batchDocuments = 1000
	batchBytes     = 2 << 20
)

// Load implements engine.Transfer. It takes an archive, or JSON as mongoexport writes it.
func (e *Engine) Load(ctx context.Context, into engine.Access, source engine.Source) error {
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

// batch gathers documents for one insert.
type batch struct {
	into      *mongo.Collection
	documents []bson.Raw
	// lines has each document's, in a file that has lines.
	lines []int
	bytes int
}

func (b *batch) add(ctx context.Context, document bson.Raw, line int) error {
	b.documents, b.lines, b.bytes = append(b.documents, document), append(b.lines, line), b.bytes+len(document)
	if len(b.documents) < batchDocuments && b.bytes < batchBytes {
		return nil
	}
	return b.flush(ctx)
}

func (b *batch) flush(ctx context.Context) error {
	if len(b.documents) == 0 {
		return nil
	}
	_, err := b.into.InsertMany(ctx, b.documents)
	if refused, ok := errors.AsType[mongo.BulkWriteException](err); ok && len(refused.WriteErrors) > 0 && b.lines[0] > 0 {
		return engine.BadLine(b.lines[min(refused.WriteErrors[0].Index, len(b.lines)-1)], "%s", refused.WriteErrors[0].Message)
	} else if refused, ok := errors.AsType[*engine.Refusal](refusal(err)); ok && b.lines[0] > 0 {
		return engine.BadLine(b.lines[0], "in the documents from here to line %d: %s", b.lines[len(b.lines)-1], refused.Message)
	}
	*b = batch{into: b.into}
	return err
}

func loadArchive(ctx context.Context, db *mongo.Database, in *bufio.Reader) error {
	_, _ = in.Discard(len(archiveMagic))
	unfinished, err := createCollections(ctx, db, in)
	for err == nil && len(unfinished) > 0 {
		var header bson.Raw
		var at namespace
		if header, err = readDocument(in); err != nil {
			return err
		}
		if bson.Unmarshal(header, &at) != nil {
			return errBadArchive
		}
		if err = loadRun(ctx, db.Collection(at.Collection), in); err == nil && at.EOF {
			err = createIndexes(ctx, db, unfinished[at.Collection])
			delete(unfinished, at.Collection)
		}
		if _, end := in.Peek(1); end == io.EOF {
			// mongodump writes no runs for a view.
			maps.DeleteFunc(unfinished, func(_ string, m collectionMetadata) bool { return m.Type == "view" })
		}
	}
	if err == nil {
		_, err = io.Copy(io.Discard, in) // The end holds the file's checksum.
	}
	return err
}

func createCollections(ctx context.Context, db *mongo.Database, in *bufio.Reader) (map[string]collectionMetadata, error) {
	const namespaceExists = 48
	created, source := map[string]collectionMetadata{}, ""
	document, err := readDocument(in) // The header says nothing that matters here.
	for err == nil && document != nil {
		if document, err = readDocument(in); err != nil || document == nil {
			break
		}
		var c archivedCollection
		var metadata collectionMetadata
		if bson.Unmarshal(document, &c) != nil || bson.UnmarshalExtJSON([]byte(c.Metadata), false, &metadata) != nil {
			return nil, errBadArchive
		}
		if source = cmp.Or(source, c.DB); source != c.DB {
			return nil, fault.New(fault.Invalid, "The archive goes on to another database, %.100s. An import takes one.", c.DB)
		}
		metadata.Name, metadata.Type = c.Collection, cmp.Or(c.Type, metadata.Type)
		created[c.Collection] = metadata
		if err = db.RunCommand(ctx, append(bson.D{{Key: "create", Value: c.Collection}}, metadata.Options...)).Err(); hasCode(err, namespaceExists) {
			err = nil
		}
	}
	return created, err
}

func loadRun(ctx context.Context, collection *mongo.Collection, in *bufio.Reader) error {
	for b := (batch{into: collection}); ; {
		document, err := readDocument(in)
		if err == nil && document == nil {
			return b.flush(ctx)
		} else if err == nil {
			err = b.add(ctx, document, 0)
		}
		if err != nil {
			return err
		}
	}
}

func createIndexes(ctx context.Context, db *mongo.Database, metadata collectionMetadata) error {
	for _, index := range metadata.Indexes {
		if slices.ContainsFunc(index, func(e bson.E) bool { return e.Key == "name" && e.Value == "_id_" }) {
			continue
		}
		index = slices.DeleteFunc(index, func(e bson.E) bool { return e.Key == "v" || e.Key == "ns" })
		if err := db.RunCommand(ctx, bson.D{{Key: "createIndexes", Value: metadata.Name}, {Key: "indexes", Value: []bson.D{index}}}).Err(); err != nil {
			return err
		}
	}
	return nil
}
