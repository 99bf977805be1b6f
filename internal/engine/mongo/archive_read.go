package mongo

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"io"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/mongowire"
)

// The limits on an import.
const (
	// maxDocumentBytes leaves room beyond MongoDB's 16 MiB, as the server does.
	maxDocumentBytes = 16<<20 + 16<<10
	maxDocumentDepth = 200
	// maxDefinitionsBytes is for all the collections together, which are kept in memory.
	maxDefinitionsBytes = 16 << 20
)

// maxOwnDocumentBytes is the most that a server can send. The bundled engine stores documents past 16 MiB.
const maxOwnDocumentBytes = 48_000_000

var errBadArchive = fault.New(fault.Invalid, "The archive is damaged or cut short.")

type archiveReader struct {
	in *bufio.Reader
	// own marks an archive that Dump wrote, which may hold whatever a server took.
	own bool
}

// collections reads the start of the archive.
func (r archiveReader) collections() ([]collection, error) {
	magic := make([]byte, len(archiveMagic))
	if _, err := io.ReadFull(r.in, magic); err != nil {
		return nil, readFailure(err)
	}
	if string(magic) != archiveMagic {
		return nil, errBadArchive
	}
	start, err := r.document()
	if err != nil || start == nil {
		return nil, err
	}
	tool, _ := start.Lookup("tool_version").StringValueOK()
	var collections []collection
	var firstDatabase string
	for bytes := 0; r.own || bytes <= maxDefinitionsBytes; {
		document, err := r.document()
		if err != nil || document == nil {
			return collections, err
		}
		database, c, err := parseCollection(document)
		if err != nil {
			return nil, err
		}
		firstDatabase = cmp.Or(firstDatabase, database)
		if database != firstDatabase {
			return nil, fault.New(fault.Invalid, "The archive goes on to another database, %.100s. An import takes one.", database).
				LoggedAs("the archive holds more than one database")
		}
		c.asBuckets = c.Type == timeSeriesType && tool != measuringToolVersion
		collections = append(collections, c)
		bytes += len(document)
	}
	return nil, fault.New(fault.Invalid, "The archive's definitions are longer than %d MiB.", maxDefinitionsBytes>>20)
}

// parseCollection reads an archivedCollection: which database it came from, and how to make it.
func parseCollection(document bson.Raw) (database string, c collection, err error) {
	var archived archivedCollection
	if bson.Unmarshal(document, &archived) != nil || bson.UnmarshalExtJSON([]byte(archived.Metadata), false, &c) != nil {
		return "", c, errBadArchive
	}
	c.Name = archived.Collection
	// Older versions of mongodump give no type.
	switch {
	case c.has("viewOn"):
		c.Type = viewType
	case c.has("timeseries"):
		c.Type = timeSeriesType
	default:
		c.Type = cmp.Or(archived.Type, c.Type)
	}
	return archived.DB, c, nil
}

// namespace reads the start of a run. It fails with io.EOF after the last.
func (r archiveReader) namespace() (namespace, error) {
	var at namespace
	_, err := r.in.Peek(1)
	if errors.Is(err, io.EOF) {
		return at, io.EOF
	}
	if err != nil {
		return at, readFailure(err)
	}
	document, err := r.document()
	if err != nil {
		return at, err
	}
	if bson.Unmarshal(document, &at) != nil {
		return at, errBadArchive
	}
	return at, nil
}

// document gives nil at a terminator.
func (r archiveReader) document() (bson.Raw, error) {
	start, err := r.in.Peek(len(terminator))
	if err != nil {
		return nil, readFailure(err)
	}
	if string(start) == terminator {
		_, err := r.in.Discard(len(terminator))
		return nil, err
	}
	size := binary.LittleEndian.Uint32(start)
	if size > maxOwnDocumentBytes {
		return nil, errBadArchive
	}
	if size > maxDocumentBytes && !r.own {
		return nil, fault.New(fault.Invalid, "The archive is damaged, or has a document of more than 16 MiB.")
	}
	document := make(bson.Raw, size)
	if _, err := io.ReadFull(r.in, document); err != nil {
		return nil, readFailure(err)
	}
	if !r.isValid(document) {
		return nil, errBadArchive
	}
	return document, nil
}

func (r archiveReader) isValid(document bson.Raw) bool {
	invalid, ok := errors.AsType[*mongowire.Error](mongowire.Validate(document, maxDocumentDepth))
	// MongoDB stores well-formed documents that an import may not have, such as one with a key that appears twice.
	return !ok || r.own && invalid.Code != mongowire.InvalidBSON
}

// readFailure keeps an error that explains itself, such as a dump past its limit, and blames the archive for the rest.
func readFailure(err error) error {
	if fault.Is(err, fault.Internal) {
		return errBadArchive
	}
	return err
}
