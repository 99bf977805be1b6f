package mongo

import (
	"context"
	"errors"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
	"go.mongodb.org/mongo-driver/v2/x/mongo/driver/xoptions"
	"golang.org/x/sync/errgroup"
)

// scan is one pass over a collection's documents.
type scan struct {
	of collection
	// name is what the collection is called by now.
	name string
	// most is how many documents a batch may have.
	most int
}

// eachDocument lets the server prepare one batch while visit takes the one before.
func (r reader) eachDocument(ctx context.Context, s scan, visit func(bson.Raw) error) error {
	batches := make(chan []bson.Raw)
	both, ctx := errgroup.WithContext(ctx)
	both.Go(func() error {
		defer close(batches)
		return r.fetch(ctx, s, batches)
	})
	both.Go(func() error {
		for batch := range batches {
			for _, document := range batch {
				if err := visit(document); err != nil {
					return err
				}
			}
		}
		return nil
	})
	return both.Wait()
}

func (r reader) fetch(ctx context.Context, s scan, batches chan<- []bson.Raw) error {
	cursor, lastID, err := r.openCursor(ctx, s)
	if err != nil {
		return err
	}
	defer cursor.Close(ctx)
	var batch []bson.Raw
	largest := 0
	for atEnd := false; !atEnd && cursor.Next(ctx); {
		batch = append(batch, slices.Clone(cursor.Current))
		largest = max(largest, len(cursor.Current))
		atEnd = !lastID.IsZero() && lastID.Equal(cursor.Current.Lookup("_id"))
		if cursor.RemainingBatchLength() > 0 && !atEnd {
			continue
		}
		select {
		case batches <- batch:
		case <-ctx.Done():
			return ctx.Err()
		}
		batch = nil
		fitting := max(batchBytes/largest, 1)
		cursor.SetBatchSize(int32(min(fitting, s.most)))
	}
	return cursor.Err()
}

// openCursor also gives the _id at which to stop, if there is one, so that the scan does not chase
// an app's inserts for ever.
func (r reader) openCursor(ctx context.Context, s scan) (cursor *mongo.Cursor, lastID bson.RawValue, err error) {
	s.of.Name = s.name
	at := r.server.placeOf(s.of)
	from := r.db.Collection(at.name)
	if r.server.Bundled || s.of.Type == timeSeriesType {
		// The bundled engine reads from a snapshot, and a time series has no index to follow.
		// The former does not bound a batch's bytes, so the first document is there to be measured.
		settings := options.Find().SetBatchSize(1)
		if at.rawData {
			if err := xoptions.SetInternalFindOptions(settings, "rawData", true); err != nil {
				return nil, lastID, err
			}
		}
		cursor, err = from.Find(ctx, bson.D{}, settings)
		return cursor, lastID, err
	}
	// In the order of storage, a document that is deleted and inserted again could be seen twice.
	// But a capped collection must keep that order, and a clustered one is stored by _id.
	order := "_id"
	if s.of.has("capped") || s.of.has("clusteredIndex") {
		order = "$natural"
	}
	last, err := from.FindOne(ctx, bson.D{}, options.FindOne().SetSort(bson.D{{Key: order, Value: -1}})).Raw()
	if err != nil && !errors.Is(err, mongo.ErrNoDocuments) {
		return nil, lastID, err
	}
	cursor, err = from.Find(ctx, bson.D{}, options.Find().SetSort(bson.D{{Key: order, Value: 1}}))
	return cursor, last.Lookup("_id"), err
}
