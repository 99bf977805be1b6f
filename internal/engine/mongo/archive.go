package mongo

import (
	"bufio"
	"hash/crc64"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// The format of mongodump --archive: a magic number, a header, each collection's metadata and a
// terminator. Then come runs of documents, each after a namespace and before a terminator. An empty
// run with a checksum ends a collection.
const (
	archiveMagic = "\x6d\xe2\x99\x81"
	terminator   = "\xff\xff\xff\xff"
	// archiveVersion is that of the format.
	archiveVersion = "0.1"
	// toolVersion marks Cubby's archives. Those marked measuringToolVersion hold a time series as its measurements.
	toolVersion          = "cubby 2"
	measuringToolVersion = "cubby"
	// noChecksum ends a collection whose writer took none.
	noChecksum = 0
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
	// Metadata is a collection in Extended JSON.
	Metadata string `bson:"metadata"`
	Size     int32  `bson:"size"`
	Type     string `bson:"type"`
}

type namespace struct {
	DB         string `bson:"db"`
	Collection string `bson:"collection"`
	EOF        bool   `bson:"EOF"`
	CRC        int64  `bson:"CRC"`
	// StartOver is Cubby's own, and takes back the collection's earlier runs. mongorestore passes it over,
	// and so keeps the first of two documents with the same _id.
	StartOver bool `bson:"cubby_start_over,omitempty"`
}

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
