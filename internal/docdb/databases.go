package docdb

import (
	"context"
	"maps"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

func (c *client) listDatabases(ctx context.Context, request mongowire.Message) (bson.Raw, error) {
	wanted, err := nameFilter(request.Body.Lookup("filter"))
	if err != nil {
		return nil, err
	}
	nameOnly := truthy(request.Body.Lookup("nameOnly"))
	sizes, err := c.visibleSizes(ctx, nameOnly)
	if err != nil {
		return nil, err
	}
	entries := []bson.D{}
	var total int64
	for _, name := range slices.Sorted(maps.Keys(sizes)) {
		if wanted != nil && !slices.Contains(wanted, name) {
			continue
		}
		entry := bson.D{{Key: "name", Value: name}}
		if !nameOnly {
			entry = append(entry, bson.E{Key: "sizeOnDisk", Value: sizes[name]}, bson.E{Key: "empty", Value: sizes[name] == 0})
		}
		entries = append(entries, entry)
		total += sizes[name]
	}
	reply := bson.D{{Key: "databases", Value: entries}}
	if !nameOnly {
		reply = append(reply, bson.E{Key: "totalSize", Value: total}, bson.E{Key: "totalSizeMb", Value: total >> 20})
	}
	return mongowire.OK(reply)
}

// nameFilter is the names that a filter asks for, or nil for all.
func nameFilter(filter bson.RawValue) ([]string, error) {
	const otherFilter = "a listDatabases filter other than {name: text} or {name: {$in: [...]}}"
	var names []string
	for key, condition := range mongowire.Fields(filter) {
		if key != "name" {
			return nil, unsupported(otherFilter)
		}
		if condition.Type == bson.TypeString {
			names = []string{text(condition)}
			continue
		}
		list := field(condition, "$in")
		if list.Type != bson.TypeArray || list.Unmarshal(&names) != nil {
			return nil, unsupported(otherFilter)
		}
	}
	return names, nil
}

// visibleSizes measures each database that exists and in which the user has a privilege.
// With nameOnly the sizes may be zero, which saves root a look at every file of every database.
func (c *client) visibleSizes(ctx context.Context, nameOnly bool) (map[string]int64, error) {
	if c.user.isRoot() && nameOnly {
		return c.pool.Unmeasured(ctx)
	}
	if c.user.isRoot() {
		return c.pool.Sizes(ctx)
	}
	names := map[string]bool{}
	for _, held := range c.directory.privileges(c.user) {
		if holdsData(held.Resource.DB) {
			names[held.Resource.DB] = true
		}
	}
	sizes := map[string]int64{}
	for name := range names {
		stats, err := c.pool.Stats(ctx, name)
		if err != nil {
			return nil, err
		}
		if stats.Exists {
			sizes[name] = stats.DataBytes + stats.IndexBytes
		}
	}
	return sizes, nil
}

func (c *client) dbStats(ctx context.Context, request mongowire.Message) (bson.Raw, error) {
	if err := c.authorize(request.Database, "dbStats", "dbStats"); err != nil {
		return nil, err
	}
	scale, given := request.Body.Lookup("scale").AsInt64OK()
	if !given {
		scale = 1
	}
	if scale < 1 {
		return nil, badValue("scale must be at least 1")
	}
	stats, err := c.pool.Stats(ctx, request.Database)
	if err != nil {
		return nil, err
	}
	return mongowire.OK(bson.D{
		{Key: "db", Value: request.Database},
		{Key: "collections", Value: stats.Collections},
		{Key: "views", Value: 0},
		{Key: "dataSize", Value: stats.DataBytes / scale},
		{Key: "storageSize", Value: stats.DataBytes / scale},
		{Key: "indexSize", Value: stats.IndexBytes / scale},
		{Key: "totalSize", Value: (stats.DataBytes + stats.IndexBytes) / scale},
		{Key: "scaleFactor", Value: scale},
	})
}

// withTrueSize corrects the sizes in FerretDB's answer to collStats.
func (c *client) withTrueSize(ctx context.Context, request mongowire.Message, reply bson.Raw) (bson.Raw, error) {
	var stats bson.D
	if err := bson.Unmarshal(reply, &stats); err != nil {
		return nil, err
	}
	// Every collection has an index, so an answer without one is about none.
	if !truthy(reply.Lookup("nindexes")) {
		return reply, nil
	}
	bytes, err := c.pool.CollectionBytes(ctx, request.Database, text(argument(request)))
	if err != nil {
		return nil, err
	}
	scale, _ := reply.Lookup("scaleFactor").AsInt64OK()
	size := bytes / max(scale, 1)
	indexSize, _ := reply.Lookup("totalIndexSize").AsInt64OK()
	for i, stat := range stats {
		switch stat.Key {
		case "size", "storageSize":
			stats[i].Value = size
		case "totalSize":
			stats[i].Value = size + indexSize
		}
	}
	return bson.Marshal(stats)
}

func (c *client) dropDatabase(ctx context.Context, request mongowire.Message) (bson.Raw, error) {
	name := request.Database
	if err := c.authorize(name, "dropDatabase", "dropDatabase"); err != nil {
		return nil, err
	}
	locks, release := c.databases.use(name)
	defer release()
	locks.existence.Lock()
	defer locks.existence.Unlock()
	c.cursors.kill(func(open *cursor) bool { return open.database == name })
	if err := c.pool.Drop(ctx, name); err != nil {
		return nil, err
	}
	return mongowire.OK(bson.D{{Key: "dropped", Value: name}})
}
