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
)

// idIndex is the name of the index that the server gives every collection.
const idIndex = "_id_"

func loadArchive(ctx context.Context, db *mongo.Database, in *bufio.Reader) error {
	_, _ = in.Discard(len(archiveMagic)) // Load has peeked at it.
	unfinished, err := createCollections(ctx, db, in)
	if err != nil {
		return err
	}
	for len(unfinished) > 0 {
		at, err := readNamespace(in)
		if err != nil {
			return err
		}
		if err := loadRun(ctx, db.Collection(at.Collection), in); err != nil {
			return err
		}
		if at.EOF {
			if err := createIndexes(ctx, db, unfinished[at.Collection]); err != nil {
				return err
			}
			delete(unfinished, at.Collection)
		}
		if _, err := in.Peek(1); errors.Is(err, io.EOF) {
			// mongodump writes no runs for a view.
			maps.DeleteFunc(unfinished, func(_ string, m collectionMetadata) bool { return m.Type == viewType })
		}
	}
	_, err = io.Copy(io.Discard, in) // Reading to the end checks a compressed file's checksum.
	return err
}

// createCollections makes each collection that the start of the archive describes, and gives them by name.
func createCollections(ctx context.Context, db *mongo.Database, in *bufio.Reader) (map[string]collectionMetadata, error) {
	header, err := readDocument(in) // It says nothing that matters here.
	if err != nil || header == nil {
		return nil, err
	}
	created := map[string]collectionMetadata{}
	var firstDatabase string
	for {
		document, err := readDocument(in)
		if err != nil {
			return nil, err
		}
		if document == nil {
			return created, nil
		}
		database, metadata, err := parseCollection(document)
		if err != nil {
			return nil, err
		}
		firstDatabase = cmp.Or(firstDatabase, database)
		if database != firstDatabase {
			return nil, fault.New(fault.Invalid, "The archive goes on to another database, %.100s. An import takes one.", database)
		}
		create := append(bson.D{{Key: "create", Value: metadata.Name}}, metadata.Options...)
		if err := db.RunCommand(ctx, create).Err(); err != nil && !hasCode(err, namespaceExists) {
			return nil, err
		}
		created[metadata.Name] = metadata
	}
}

// parseCollection reads an archivedCollection: which database it came from, and how to make it.
func parseCollection(document bson.Raw) (database string, metadata collectionMetadata, err error) {
	var c archivedCollection
	if bson.Unmarshal(document, &c) != nil || bson.UnmarshalExtJSON([]byte(c.Metadata), false, &metadata) != nil {
		return "", metadata, errBadArchive
	}
	metadata.Name = c.Collection
	metadata.Type = cmp.Or(c.Type, metadata.Type)
	return c.DB, metadata, nil
}

func readNamespace(in *bufio.Reader) (namespace, error) {
	var at namespace
	document, err := readDocument(in)
	if err != nil {
		return at, err
	}
	if bson.Unmarshal(document, &at) != nil {
		return at, errBadArchive
	}
	return at, nil
}

// loadRun inserts the documents up to the next terminator.
func loadRun(ctx context.Context, collection *mongo.Collection, in *bufio.Reader) error {
	b := batch{into: collection}
	for {
		document, err := readDocument(in)
		if err != nil {
			return err
		}
		if document == nil {
			return b.flush(ctx)
		}
		if err := b.add(ctx, document, noLine); err != nil {
			return err
		}
	}
}

func createIndexes(ctx context.Context, db *mongo.Database, metadata collectionMetadata) error {
	for _, index := range metadata.Indexes {
		if slices.ContainsFunc(index, func(e bson.E) bool { return e.Key == "name" && e.Value == idIndex }) {
			continue
		}
		// An index's version and namespace belong to the server that it came from.
		index = slices.DeleteFunc(index, func(e bson.E) bool { return e.Key == "v" || e.Key == "ns" })
		create := bson.D{{Key: "createIndexes", Value: metadata.Name}, {Key: "indexes", Value: []bson.D{index}}}
		if err := db.RunCommand(ctx, create).Err(); err != nil {
			return err
		}
	}
	return nil
}
