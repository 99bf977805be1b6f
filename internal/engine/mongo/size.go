package mongo

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// Sizes implements engine.Engine.
func (e *Engine) Sizes(ctx context.Context, databases []string) (map[string]int64, error) {
	sizes, err := e.measure(ctx, databases)
	return sizes, e.failure("measure MongoDB databases", err)
}

func (e *Engine) measure(ctx context.Context, databases []string) (map[string]int64, error) {
	hasRole, err := e.existingRoles(ctx, databases)
	if err != nil {
		return nil, err
	}
	hasData, err := e.databasesWithData(ctx, bson.D{})
	if err != nil {
		return nil, err
	}
	sizes := make(map[string]int64, len(hasRole))
	for _, database := range databases {
		switch {
		case hasData[database]:
			// The server sends these as whichever number type fits.
			var stats struct {
				Data    float64 `bson:"dataSize"`
				Indexes float64 `bson:"indexSize"`
			}
			if err := e.run(ctx, database, bson.D{{Key: "dbStats", Value: 1}}, &stats); err != nil {
				return nil, err
			}
			sizes[database] = int64(stats.Data + stats.Indexes)
		case hasRole[database]:
			sizes[database] = 0
		}
	}
	return sizes, nil
}

func (e *Engine) databasesWithData(ctx context.Context, filter bson.D) (map[string]bool, error) {
	var reply struct{ Databases []struct{ Name string } }
	list := bson.D{{Key: "listDatabases", Value: 1}, {Key: "nameOnly", Value: true}, {Key: "filter", Value: filter}}
	if err := e.run(ctx, adminDB, list, &reply); err != nil {
		return nil, err
	}
	names := make(map[string]bool, len(reply.Databases))
	for _, database := range reply.Databases {
		names[database.Name] = true
	}
	return names, nil
}
