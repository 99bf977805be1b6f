package mongo

import (
	"context"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

// create makes a view, or a collection with nothing on it that could refuse a document.
func (l *loader) create(ctx context.Context, c collection) error {
	leftOut := uncreatedOptions
	if !l.source.Own {
		leftOut = append(slices.Clip(leftOut), "autoIndexId") // Dumps of old servers have it, and new servers refuse it.
	}
	err := l.run(ctx, "create", c.Name, fieldsOf(c.Options, leftOut...))
	if err == nil && c.Type == timeSeriesType {
		// Newer servers add an index by themselves, which the source may not have had.
		return l.run(ctx, "dropIndexes", c.Name, bson.D{{Key: "index", Value: "*"}})
	}
	// Buckets are of no use outside a time series.
	if err == nil || c.asBuckets || !l.omit(c.optionsObject(), err) {
		return err
	}
	if c.Type == viewType {
		return nil
	}
	// The documents come back even without the options.
	return l.run(ctx, "create", c.Name, nil)
}

// complete gives a collection that has its documents the rest of its definition.
func (l *loader) complete(ctx context.Context, t *target) error {
	if l.mustProve(t) {
		if err := l.prove(ctx, t); err != nil {
			return err
		}
	}
	for _, index := range t.ownIndexes() {
		indexes := bson.D{{Key: "indexes", Value: []bson.D{t.indexToCreate(index)}}}
		if !l.source.Own && !l.server.Bundled {
			// Old servers stored any option that they were given.
			indexes = append(indexes, bson.E{Key: "ignoreUnknownIndexOptions", Value: true})
		}
		if err := l.run(ctx, "createIndexes", t.Name, indexes); err != nil && !l.omit(t.indexObject(index), err) {
			return err
		}
	}
	if t.existed {
		return nil
	}
	if err := l.modify(ctx, t.validatorObject(), pick(t.Options, validatorOptions...)); err != nil {
		return err
	}
	return l.modify(ctx, t.expiryObject(), pick(t.Options, expiryOption))
}

func (c collection) indexToCreate(index bson.Raw) bson.D {
	fields := fieldsOf(index, incidentalIndexFields...)
	if c.has("collation") && !has(index, "collation") {
		// The server does not list the simple collation, and would give the new index the collection's.
		fields = append(fields, bson.E{Key: "collation", Value: bson.D{{Key: "locale", Value: "simple"}}})
	}
	return fields
}

// modify sets options, if there are any, on the collection that the object is named for.
func (l *loader) modify(ctx context.Context, object engine.Object, options bson.D) error {
	if len(options) == 0 {
		return nil
	}
	if err := l.run(ctx, "collMod", object.Name, options); err != nil && !l.omit(object, err) {
		return err
	}
	return nil
}

// omit notes an object that cannot be built, and reports whether the load may go on without it.
func (l *loader) omit(object engine.Object, err error) bool {
	if !l.source.Own || !hasCode(err, unbuildable...) {
		return false
	}
	l.omitted = append(l.omitted, engine.Omission{Object: object, Reason: refusal(err).Error()})
	return true
}

// mustProve picks the collections that a later fingerprint cannot prove, since their documents expire.
func (l *loader) mustProve(t *target) bool { return l.source.Own && t.expires() }

// prove reads a collection back, and holds it against the archive.
func (l *loader) prove(ctx context.Context, t *target) error {
	stored, err := reader{db: l.db, server: l.server}.readCollection(ctx, t.collection, nowhereToCopy{})
	if err != nil {
		return err
	}
	if stored != t.hash {
		return fault.New(fault.Invalid, "The copy of %.300s has values that differ from the source's.", t.Name).
			LoggedAs("the copy of a collection differs from the archive")
	}
	return nil
}
