package mongo

import (
	"bufio"
	"context"
	"hash/crc64"
	"io"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/engine"
)

const dumpBufferBytes = 64 << 10

// Dump implements engine.Transfer. No instant is to be had, so its fingerprint is of what it has read.
func (e *Engine) Dump(ctx context.Context, from engine.Access, w io.Writer) (engine.Dumped, error) {
	out := bufio.NewWriterSize(w, dumpBufferBytes)
	fingerprint, err := e.readDatabase(ctx, from, &archiveWriter{out: out, database: from.Database}, toDump)
	if err != nil {
		return engine.Dumped{}, err
	}
	return engine.Dumped{Fingerprint: fingerprint}, out.Flush()
}

// archiveWriter is the copier that writes an archive, one collection at a time.
type archiveWriter struct {
	out      *bufio.Writer
	database string
	from     server

	// The rest is about the collection that is being written.

	inRun    bool
	checksum uint64
	// startedOver is set until a namespace has told of it.
	startedOver bool
}

func (w *archiveWriter) begin(from server, collections []collection) error {
	w.from = from
	writeMarker(w.out, archiveMagic)
	header := archiveHeader{Concurrent: 1, Version: archiveVersion, ServerVersion: from.Version, ToolVersion: toolVersion}
	if err := writeDocument(w.out, header); err != nil {
		return err
	}
	for _, c := range collections {
		metadata, err := bson.MarshalExtJSON(c, true, false)
		if err != nil {
			return unreadable(err)
		}
		archived := archivedCollection{DB: w.database, Collection: c.Name, Type: c.Type, Metadata: string(metadata)}
		if err := writeDocument(w.out, archived); err != nil {
			return err
		}
	}
	writeMarker(w.out, terminator)
	return nil
}

func (w *archiveWriter) add(to collection, document bson.Raw) error {
	if !w.inRun {
		if err := w.beginRun(namespace{Collection: w.from.placeOf(to).name}); err != nil {
			return err
		}
	}
	w.checksum = crc64.Update(w.checksum, crcTable, document)
	_, err := w.out.Write(document)
	return err
}

func (w *archiveWriter) startOver() {
	w.startedOver = w.startedOver || w.inRun
	w.endRun()
}

// finish writes the empty run that ends a collection.
func (w *archiveWriter) finish(c collection) error {
	w.endRun()
	if err := w.beginRun(namespace{Collection: w.from.placeOf(c).name, EOF: true, CRC: int64(w.checksum)}); err != nil {
		return err
	}
	w.endRun()
	w.checksum = 0
	return nil
}

func (w *archiveWriter) beginRun(at namespace) error {
	at.DB, at.StartOver = w.database, w.startedOver
	w.inRun, w.startedOver = true, false
	return writeDocument(w.out, at)
}

func (w *archiveWriter) endRun() {
	if w.inRun {
		writeMarker(w.out, terminator)
	}
	w.inRun = false
}
