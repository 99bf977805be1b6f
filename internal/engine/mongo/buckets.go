package mongo

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/cubbydb/cubby/internal/engine"
)

// A time series stores its measurements in buckets, and those are what mongodump and mongorestore move.
// Before MongoDB 8.3 they are in a collection of their own. From then on, a command asks for them with rawData.

const bucketsPrefix = "system.buckets."

// hasRawData reports whether buckets go by the name of their time series.
func (s server) hasRawData() bool {
	var major, minor int
	_, _ = fmt.Sscanf(s.Version, "%d.%d", &major, &minor) // A version that cannot be read is an old one.
	return major > 8 || major == 8 && minor >= 3
}

// place is where a server keeps the documents of a collection.
type place struct {
	name string
	// rawData must be sent with each command.
	rawData bool
}

func (s server) placeOf(c collection) place {
	if !c.asBuckets {
		return place{name: c.Name}
	}
	if s.hasRawData() {
		return place{name: c.Name, rawData: true}
	}
	return place{name: bucketsPrefix + c.Name}
}

// serverNotes is where a server records facts about a time series, such as that insertBatch has announced mixed types.
var serverNotes = regexp.MustCompile(`,?app_metadata=\([^)]*\)`)

// bucketParts describes a time series by its buckets. Its options are without the server's notes, which a copy may gain.
func (c collection) bucketParts(hash engine.RowHash) []engine.Part {
	const storage = "storageEngine"
	config, _ := c.Options.Lookup(storage, "wiredTiger", "configString").StringValueOK()
	config = strings.Trim(serverNotes.ReplaceAllString(config, ""), ",")
	fields := sortedFields(c.Options, append([]string{storage}, uncreatedOptions...)...)

	options := engine.Part{Object: c.optionsObject(), Digest: engine.Digest(append(fields, config)...)}
	options.Name = bucketsPrefix + c.Name
	return []engine.Part{options, c.contentsPart(hash)}
}

// insertBatch allows for buckets in which a field has several types. MongoDB 5.0 wrote those, and later versions
// refuse them until they are told to expect them.
func (l *loader) insertBatch(ctx context.Context, b batch) error {
	into := l.server.placeOf(b.collection)
	err := insert(ctx, l.db, into, b.documents)
	if !b.collection.asBuckets || !hasCode(err, mixedSchema) {
		return err
	}
	rest := b.documents
	if bulk, ok := errors.AsType[mongo.BulkWriteException](err); ok && len(bulk.WriteErrors) > 0 {
		rest = rest[min(bulk.WriteErrors[0].Index, len(rest)-1):]
	}
	expectThem := bson.D{{Key: "timeseriesBucketsMayHaveMixedSchemaData", Value: true}}
	if err := l.run(ctx, "collMod", b.collection.Name, expectThem); err != nil {
		return err
	}
	return insert(ctx, l.db, into, rest)
}
