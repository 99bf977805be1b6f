package mongo

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"hash/crc64"
	"io"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/engine"
)

// The format of mongodump --archive: a magic number, a header, each collection's metadata and a
// terminator. Then come runs of documents, each after a namespace and before a terminator. An empty
// run with a checksum ends a collection.
const (
	archiveMagic = "\x6d\xe2\x99\x81"
	terminator   = "\xff\xff\xff\xff"
	// maxDocumentBytes leaves room beyond MongoDB's 16 MiB, as the server does.
	maxDocumentBytes = 16<<20 + 16<<10
)

var crcTable = crc64.MakeTable(crc64.ECMA)

type archiveHeader struct {
	Concurrent    int32  `bson:"concurrent_collections"`
	Version       string `bson:"version"`
	ServerVersion string `bson:"server_version"`
	ToolVersion   string `bson:"tool_version"`
}

type archivedCollection struct {
	DB         string `bson:"db"`
	Collection string `bson:"collection"`
	// Metadata is a collectionMetadata in Extended JSON.
	Metadata string `bson:"metadata"`
	Size     int32  `bson:"size"`
	Type     string `bson:"type"`
}

type collectionMetadata struct {
	Indexes []bson.D `bson:"indexes"`
	Name    string   `bson:"collectionName"`
	Type    string   `bson:"type"`
	Options bson.D   `bson:"options"`
}

type namespace struct {
	DB         string `bson:"db"`
	Collection string `bson:"collection"`
	EOF        bool   `bson:"EOF"`
	CRC        int64  `bson:"CRC"`
}

// LoadsAtomically implements engine.Transfer.
func (e *Engine) LoadsAtomically() bool { return false }

// Dump implements engine.Transfer. It reads one collection after another, and not at one instant.
func (e *Engine) Dump(ctx context.Context, from engine.Access, w io.Writer) error {
	client, err := e.logIn(from.User, from.Password)
	if err != nil {
		return err
	}
	defer disconnect(client)
	db, out := client.Database(from.Database), bufio.NewWriterSize(w, 64<<10)
	collections, err := describe(ctx, db)
	if err != nil {
		return refusal(err)
	}
	var version struct{ Version string }
	err = e.run(ctx, adminDB, bson.D{{Key: "buildInfo", Value: 1}}, &version)
	_, _ = out.WriteString(archiveMagic) // Flush reports any failure.
	err = cmp.Or(err, writeDocument(out, archiveHeader{1, "0.1", version.Version, "cubby"}))
	for _, c := range collections {
		err = cmp.Or(err, writeDocument(out, c))
	}
	_, _ = out.WriteString(terminator)
	for _, c := range collections {
		if err == nil {
			err = dumpCollection(ctx, db.Collection(c.Collection), c.Type == "view", out)
		}
	}
	return cmp.Or(refusal(err), out.Flush())
}

func writeDocument[T any](out *bufio.Writer, value T) error {
	document, err := bson.Marshal(value)
	_, _ = out.Write(document)
	return err
}

func describe(ctx context.Context, db *mongo.Database) (collections []archivedCollection, err error) {
	found, err := db.ListCollectionSpecifications(ctx, bson.D{})
	for _, spec := range found {
		if strings.HasPrefix(spec.Name, "system.") {
			continue
		}
		metadata := collectionMetadata{Indexes: []bson.D{}, Name: spec.Name, Type: spec.Type, Options: bson.D{}}
		if spec.Options != nil {
			err = bson.Unmarshal(spec.Options, &metadata.Options)
		}
		if err == nil && spec.Type != "view" {
			var indexes *mongo.Cursor
			if indexes, err = db.Collection(spec.Name).Indexes().List(ctx); err == nil {
				err = indexes.All(ctx, &metadata.Indexes)
			}
		}
		text, textErr := bson.MarshalExtJSON(metadata, true, false)
		if err := cmp.Or(err, textErr); err != nil {
			return nil, err
		}
		collections = append(collections, archivedCollection{DB: db.Name(), Collection: spec.Name, Metadata: string(text), Type: spec.Type})
	}
	return collections, err
}

func dumpCollection(ctx context.Context, collection *mongo.Collection, isView bool, out *bufio.Writer) error {
	at, sum := namespace{DB: collection.Database().Name(), Collection: collection.Name()}, crc64.New(crcTable)
	if !isView {
		// The bundled engine does not size its batches, so the first document sets how many go in one.
		cursor, err := collection.Find(ctx, bson.D{}, options.Find().SetBatchSize(1))
		if err = cmp.Or(err, writeDocument(out, at)); err != nil {
			return err
		}
		defer cursor.Close(ctx)
		for largest := 0; cursor.Next(ctx); cursor.SetBatchSize(int32(min(max(batchBytes/largest, 1), batchDocuments))) {
			if _, err := io.MultiWriter(out, sum).Write(cursor.Current); err != nil {
				return err
			}
			largest = max(largest, len(cursor.Current))
		}
		if _, _ = out.WriteString(terminator); cursor.Err() != nil {
			return cursor.Err()
		}
	}
	at.EOF, at.CRC = true, int64(sum.Sum64())
	err := writeDocument(out, at)
	_, _ = out.WriteString(terminator)
	return err
}

var errBadArchive = fault.New(fault.Invalid, "The archive is damaged or cut short.")

// readDocument gives nil at a terminator.
func readDocument(in *bufio.Reader) (bson.Raw, error) {
	start, err := in.Peek(4)
	if err != nil {
		return nil, cmp.Or(fault.Unless(err, fault.Internal), error(errBadArchive))
	}
	size := binary.LittleEndian.Uint32(start)
	if string(start) == terminator {
		_, err = in.Discard(4)
		return nil, err
	}
	if size > maxDocumentBytes {
		return nil, errBadArchive
	}
	document := make([]byte, size)
	if _, err = io.ReadFull(in, document); err != nil || mongowire.Validate(document, 200) != nil {
		return nil, cmp.Or(fault.Unless(err, fault.Internal), error(errBadArchive))
	}
	return document, nil
}
