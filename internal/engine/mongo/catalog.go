package mongo

import (
	"context"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
)

// The types of collection.
const (
	viewType       = "view"
	timeSeriesType = "timeseries"
)

// idIndex is the name of the index that the server gives an ordinary collection.
const idIndex = "_id_"

// collection is the definition of a collection or a view. In Extended JSON it is an archive's metadata.
type collection struct {
	Indexes []bson.Raw `bson:"indexes"`
	Name    string     `bson:"collectionName"`
	Type    string     `bson:"type"`
	Options bson.Raw   `bson:"options,omitempty"`
	// uuid stays the same when the collection is renamed. Views and time series have none.
	uuid *bson.Binary
	// asBuckets marks a time series whose documents are taken to be its buckets, and not its measurements.
	asBuckets bool
}

func (c collection) has(option string) bool { return has(c.Options, option) }

// expires reports whether the server deletes the collection's old documents by itself.
func (c collection) expires() bool {
	return c.has(expiryOption) || slices.ContainsFunc(c.Indexes, func(index bson.Raw) bool { return has(index, expiryOption) })
}

// ownIndexes leaves out the index that comes with the collection.
func (c collection) ownIndexes() []bson.Raw {
	return slices.DeleteFunc(slices.Clone(c.Indexes), func(index bson.Raw) bool {
		return indexName(index) == idIndex || has(index, "clustered")
	})
}

func indexName(index bson.Raw) string {
	name, _ := index.Lookup("name").StringValueOK()
	return name
}

// catalog describes the tenant's collections and views.
func (r reader) catalog(ctx context.Context) ([]collection, error) {
	// A collection without even its _id index has been renamed or dropped since it was listed.
	moved := func(c collection) bool { return c.uuid != nil && c.Type != timeSeriesType && len(c.Indexes) == 0 }
	for attempt := 1; ; attempt++ {
		collections, err := r.describeAll(ctx)
		if err != nil || attempt == maxAttempts || !slices.ContainsFunc(collections, moved) {
			return collections, err
		}
	}
}

func (r reader) describeAll(ctx context.Context) ([]collection, error) {
	specs, err := r.db.ListCollectionSpecifications(ctx, bson.D{})
	if err != nil {
		return nil, refusal(err)
	}
	var collections []collection
	for _, spec := range specs {
		if r.server.keepsForItself(spec.Name) {
			continue
		}
		c, err := r.describe(ctx, spec)
		if err != nil {
			return nil, refusal(err)
		}
		collections = append(collections, c)
	}
	return collections, nil
}

func (r reader) describe(ctx context.Context, spec mongo.CollectionSpecification) (collection, error) {
	c := collection{Indexes: []bson.Raw{}, Name: spec.Name, Type: spec.Type, Options: spec.Options, uuid: spec.UUID}
	c.asBuckets = c.Type == timeSeriesType
	if c.Type == viewType {
		return c, nil
	}
	indexes, err := r.db.Collection(c.Name).Indexes().List(ctx)
	if err != nil {
		return c, err
	}
	err = indexes.All(ctx, &c.Indexes)
	return c, err
}

// locate gives the name that a collection has by now, or none if it has been dropped.
func (r reader) locate(ctx context.Context, c collection) (string, error) {
	if c.uuid == nil {
		return c.Name, nil
	}
	found, err := r.db.ListCollectionSpecifications(ctx, bson.D{{Key: "info.uuid", Value: c.uuid}})
	if err != nil || len(found) == 0 {
		return "", refusal(err)
	}
	return found[0].Name, nil
}

// server is what a server says of itself.
type server struct {
	Version string
	Bundled bool `bson:"cubbyBundled"`
}

func (e *Engine) describeServer(ctx context.Context) (server, error) {
	var s server
	err := e.run(ctx, adminDB, bson.D{{Key: "buildInfo", Value: 1}}, &s)
	return s, e.failure("ask for MongoDB's version", err)
}

// keepsForItself reports whether a collection is the server's own record of views, time series and
// the like. The bundled engine has no such collections, and lets a tenant use their names.
func (s server) keepsForItself(collection string) bool {
	return !s.Bundled && strings.HasPrefix(collection, "system.") && collection != "system.js"
}
