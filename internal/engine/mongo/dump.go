package mongo

import (
	"bufio"
	"context"
	"hash/crc64"
	"io"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/cubbydb/cubby/internal/engine"
)

const dumpBufferBytes = 64 << 10

// Dump implements engine.Transfer. It reads one collection after another, and not at one instant.
func (e *Engine) Dump(ctx context.Context, from engine.Access, w io.Writer) (engine.Dumped, error) {
	return engine.Dumped{}, e.dump(ctx, from, w)
}

func (e *Engine) dump(ctx context.Context, from engine.Access, w io.Writer) error {
	client, err := e.logIn(from.User, from.Password)
	if err != nil {
		return err
	}
	defer disconnect(client)
	out := bufio.NewWriterSize(w, dumpBufferBytes)
	if err := e.writeArchive(ctx, client.Database(from.Database), out); err != nil {
		return refusal(err)
	}
	return out.Flush()
}

func (e *Engine) writeArchive(ctx context.Context, db *mongo.Database, out *bufio.Writer) error {
	collections, err := describeAll(ctx, db)
	if err != nil {
		return err
	}
	var build struct{ Version string }
	if err := e.run(ctx, adminDB, bson.D{{Key: "buildInfo", Value: 1}}, &build); err != nil {
		return err
	}

	writeMarker(out, archiveMagic)
	header := archiveHeader{Concurrent: 1, Version: archiveVersion, ServerVersion: build.Version, ToolVersion: "cubby"}
	if err := writeDocument(out, header); err != nil {
		return err
	}
	for _, c := range collections {
		if err := writeDocument(out, c); err != nil {
			return err
		}
	}
	writeMarker(out, terminator)

	for _, c := range collections {
		if err := dumpCollection(ctx, db, c, out); err != nil {
			return err
		}
	}
	return nil
}

func describeAll(ctx context.Context, db *mongo.Database) ([]archivedCollection, error) {
	specs, err := db.ListCollectionSpecifications(ctx, bson.D{})
	if err != nil {
		return nil, err
	}
	var collections []archivedCollection
	for _, spec := range specs {
		if isSystem(spec.Name) {
			continue
		}
		metadata, err := describe(ctx, db, spec)
		if err != nil {
			return nil, err
		}
		text, err := bson.MarshalExtJSON(metadata, true, false)
		if err != nil {
			return nil, err
		}
		collections = append(collections, archivedCollection{
			DB: db.Name(), Collection: spec.Name, Type: spec.Type, Metadata: string(text),
		})
	}
	return collections, nil
}

func describe(ctx context.Context, db *mongo.Database, spec mongo.CollectionSpecification) (collectionMetadata, error) {
	metadata := collectionMetadata{Indexes: []bson.D{}, Name: spec.Name, Type: spec.Type, Options: bson.D{}}
	if spec.Options != nil {
		if err := bson.Unmarshal(spec.Options, &metadata.Options); err != nil {
			return metadata, err
		}
	}
	if spec.Type == viewType {
		return metadata, nil
	}
	indexes, err := db.Collection(spec.Name).Indexes().List(ctx)
	if err != nil {
		return metadata, err
	}
	err = indexes.All(ctx, &metadata.Indexes)
	return metadata, err
}

// dumpCollection writes a run with all the documents, unless it is a view, and then the empty run that ends it.
func dumpCollection(ctx context.Context, db *mongo.Database, c archivedCollection, out *bufio.Writer) error {
	at := namespace{DB: c.DB, Collection: c.Collection}
	checksum := crc64.New(crcTable)
	if c.Type != viewType {
		if err := writeDocument(out, at); err != nil {
			return err
		}
		if err := copyDocuments(ctx, db.Collection(c.Collection), io.MultiWriter(out, checksum)); err != nil {
			return err
		}
		writeMarker(out, terminator)
	}
	at.EOF = true
	at.CRC = int64(checksum.Sum64())
	if err := writeDocument(out, at); err != nil {
		return err
	}
	writeMarker(out, terminator)
	return nil
}

func copyDocuments(ctx context.Context, collection *mongo.Collection, w io.Writer) error {
	// The bundled engine does not bound a batch's bytes, so the largest document so far sets how many go in one.
	cursor, err := collection.Find(ctx, bson.D{}, options.Find().SetBatchSize(1))
	if err != nil {
		return err
	}
	defer cursor.Close(ctx)
	largest := 0
	for cursor.Next(ctx) {
		if _, err := w.Write(cursor.Current); err != nil {
			return err
		}
		largest = max(largest, len(cursor.Current))
		fitting := max(batchBytes/largest, 1)
		cursor.SetBatchSize(int32(min(fitting, batchDocuments)))
	}
	return cursor.Err()
}
