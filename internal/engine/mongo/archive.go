package mongo

import (
	"bufio"
	"encoding/binary"
	"hash/crc64"
	"io"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/mongowire"
)

// The format of mongodump --archive: a magic number, a header, each collection's metadata and a
// terminator. Then come runs of documents, each after a namespace and before a terminator. An empty
// run with a checksum ends a collection.
const (
	archiveMagic = "\x6d\xe2\x99\x81"
	terminator   = "\xff\xff\xff\xff"
	// archiveVersion is that of the format.
	archiveVersion = "0.1"
	// maxDocumentBytes leaves room beyond MongoDB's 16 MiB, as the server does.
	maxDocumentBytes = 16<<20 + 16<<10
	maxDocumentDepth = 200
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

var errBadArchive = fault.New(fault.Invalid, "The archive is damaged or cut short.")

// writeDocument leaves a failure to write for the Flush of out to report, as writeMarker does.
func writeDocument(out *bufio.Writer, value any) error {
	document, err := bson.Marshal(value)
	if err != nil {
		return err
	}
	_, _ = out.Write(document)
	return nil
}

// writeMarker writes the magic number or a terminator.
func writeMarker(out *bufio.Writer, marker string) { _, _ = out.WriteString(marker) }

// readDocument gives nil at a terminator.
func readDocument(in *bufio.Reader) (bson.Raw, error) {
	start, err := in.Peek(len(terminator))
	if err != nil {
		return nil, readFailure(err)
	}
	if string(start) == terminator {
		_, err := in.Discard(len(terminator))
		return nil, err
	}
	size := binary.LittleEndian.Uint32(start)
	if size > maxDocumentBytes {
		return nil, errBadArchive
	}
	document := make([]byte, size)
	if _, err := io.ReadFull(in, document); err != nil {
		return nil, readFailure(err)
	}
	if mongowire.Validate(document, maxDocumentDepth) != nil {
		return nil, errBadArchive
	}
	return document, nil
}

// readFailure keeps an error that explains itself, such as a dump past its limit, and blames the archive for the rest.
func readFailure(err error) error {
	if fault.Is(err, fault.Internal) {
		return errBadArchive
	}
	return err
}
