package mongo

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/engine"
)

// fingerprintVersion must rise whenever the same database would get other digests.
const fingerprintVersion = 1

// expiryOption makes old documents expire, on an index or on a whole collection.
const expiryOption = "expireAfterSeconds"

var (
	validatorOptions = []string{"validator", "validationLevel", "validationAction"}
	// uncreatedOptions are left out of a create. The server decides on recordIdsReplicated itself. The
	// others go on after the documents, which they might refuse or delete.
	uncreatedOptions = slices.Concat(validatorOptions, []string{expiryOption, "recordIdsReplicated"})
	// incidentalIndexFields tell where and how an index was built, and not what it is.
	incidentalIndexFields = []string{"v", "ns", "background"}
)

// Fingerprint implements engine.Transfer.
func (e *Engine) Fingerprint(ctx context.Context, of engine.Access) (engine.Fingerprint, error) {
	return e.readDatabase(ctx, of, nowhereToCopy{}, toCompare)
}

// method leaves out the patch level, which changes nothing that is hashed.
func (s server) method() string {
	major, rest, _ := strings.Cut(s.Version, ".")
	minor, _, _ := strings.Cut(rest, ".")
	return fmt.Sprintf("MongoDB %s.%s, fingerprint %d", major, minor, fingerprintVersion)
}

func (c collection) object(kind string) engine.Object { return engine.Object{Kind: kind, Name: c.Name} }

// optionsObject stands for all that a collection or a view is created with.
func (c collection) optionsObject() engine.Object {
	if c.Type == viewType {
		return c.object("view")
	}
	return c.object("options of")
}

func (c collection) validatorObject() engine.Object { return c.object("validator of") }

func (c collection) expiryObject() engine.Object { return c.object("expiry of") }

func (c collection) indexObject(index bson.Raw) engine.Object {
	return engine.Object{Kind: "index", Name: fmt.Sprintf("%q of %s", indexName(index), c.Name)}
}

// definitionParts gives a part for each thing that has been defined on a collection. Buckets' options are in bucketParts.
func (c collection) definitionParts() []engine.Part {
	var parts []engine.Part
	add := func(object engine.Object, definition []string) {
		if len(definition) > 0 {
			parts = append(parts, engine.Part{Object: object, Digest: engine.Digest(definition...)})
		}
	}
	if !c.asBuckets && len(fieldsOf(c.Options, uncreatedOptions...)) > 0 {
		parts = append(parts, c.optionsPart())
	}
	add(c.validatorObject(), c.validator())
	if seconds, expires := c.Options.Lookup(expiryOption).AsInt64OK(); expires {
		add(c.expiryObject(), []string{fmt.Sprint(seconds)})
	}
	for _, index := range c.ownIndexes() {
		add(c.indexObject(index), sortedFields(index, incidentalIndexFields...))
	}
	return parts
}

func (c collection) optionsPart() engine.Part {
	return engine.Part{Object: c.optionsObject(), Digest: engine.Digest(sortedFields(c.Options, uncreatedOptions...)...)}
}

// validator spells how a collection checks documents, or is nil if nothing is set. The server shows
// the defaults after a collMod, and not after a create, so they are always filled in.
func (c collection) validator() []string {
	const defaultLevel, defaultAction = "strict", "error"
	rules, _ := c.Options.Lookup("validator").DocumentOK()
	level, _ := c.Options.Lookup("validationLevel").StringValueOK()
	action, _ := c.Options.Lookup("validationAction").StringValueOK()
	if len(fieldsOf(rules)) == 0 {
		rules = nil
	}
	spelt := []string{string(rules), cmp.Or(level, defaultLevel), cmp.Or(action, defaultAction)}
	if slices.Equal(spelt, []string{"", defaultLevel, defaultAction}) {
		return nil
	}
	return spelt
}

// hashDocument counts a document by its bytes, so its types and the order of its fields are proved too.
func (c collection) hashDocument(hash *engine.RowHash, document bson.Raw) {
	if c.Type == timeSeriesType && !c.asBuckets {
		// A time series keeps columns, and orders a document's fields by the bucket that it fell into.
		document = unordered(document)
	}
	hash.Add(document)
}

// contentsPart lets documents that expire differ, since a copy may lose them at any moment. Load
// proves those itself, before it lets them expire.
func (c collection) contentsPart(hash engine.RowHash) engine.Part {
	part := hash.Part(c.Name)
	if c.asBuckets {
		part.Name = bucketsPrefix + c.Name
	}
	part.Derived = c.expires()
	return part
}
