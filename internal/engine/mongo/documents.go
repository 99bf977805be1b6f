package mongo

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

var _ engine.Documents = session{}

// byID matches whichever _id the text can spell.
func byID(text string) bson.D {
	ids := bson.A{text}
	if objectID, err := bson.ObjectIDFromHex(text); err == nil {
		ids = append(ids, objectID)
	}
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		ids = append(ids, n)
	}
	return bson.D{{Key: "_id", Value: bson.D{{Key: "$in", Value: ids}}}}
}

func fromJSON(data json.RawMessage) (fields bson.D, err error) {
	if !bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) || bson.UnmarshalExtJSON(data, false, &fields) != nil {
		return nil, fault.Field("data", "data must be an object in Extended JSON.")
	}
	if slices.ContainsFunc(fields, func(e bson.E) bool { return strings.HasPrefix(e.Key, "$") }) {
		return nil, fault.Field("data", "A field's name cannot start with $.")
	}
	return fields, nil
}

func toJSON(found *mongo.SingleResult) (json.RawMessage, error) {
	var document bson.D
	if err := found.Decode(&document); errors.Is(err, mongo.ErrNoDocuments) {
		return nil, fault.Missing("Document")
	} else if mongo.IsDuplicateKeyError(err) {
		return nil, fault.New(fault.Conflict, "A document with that _id, or with that value of a unique field, exists.")
	} else if err != nil {
		return nil, refusal(err)
	}
	for i, field := range document {
		if objectID, ok := field.Value.(bson.ObjectID); ok && field.Key == "_id" {
			document[i].Value = objectID.Hex()
		}
	}
	return bson.MarshalExtJSON(document, false, false)
}

func (s session) Insert(ctx context.Context, collection string, data json.RawMessage) (json.RawMessage, error) {
	document, err := fromJSON(data)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(document, func(e bson.E) bool { return e.Key == "_id" }) {
		document = append(bson.D{{Key: "_id", Value: bson.NewObjectID()}}, document...)
	}
	_, err = s.db.Collection(collection).InsertOne(ctx, document)
	return toJSON(mongo.NewSingleResultFromDocument(document, err, nil))
}

func (s session) Find(ctx context.Context, collection, id string) (json.RawMessage, error) {
	return toJSON(s.db.Collection(collection).FindOne(ctx, byID(id)))
}

func (s session) List(ctx context.Context, collection string, window engine.Window) (documents []json.RawMessage, more bool, err error) {
	cursor, err := s.db.RunCommandCursor(ctx, find(collection, window))
	if err != nil {
		return nil, false, refusal(err)
	}
	defer cursor.Close(ctx)
	for size := 0; cursor.Next(ctx); size += len(cursor.Current) {
		if len(documents) == window.Limit || size > engine.MaxResultBytes {
			return documents, true, nil
		}
		document, err := toJSON(mongo.NewSingleResultFromDocument(cursor.Current, nil, nil))
		if err != nil {
			return nil, false, err
		}
		documents = append(documents, document)
	}
	return documents, false, refusal(cursor.Err())
}

func (s session) Update(ctx context.Context, collection, id string, data json.RawMessage) (json.RawMessage, error) {
	fields, err := fromJSON(data)
	if err != nil {
		return nil, err
	}
	// A document that was read can be sent back whole.
	if fields = slices.DeleteFunc(fields, func(e bson.E) bool { return e.Key == "_id" && fmt.Sprint(e.Value) == id }); len(fields) == 0 {
		return s.Find(ctx, collection, id)
	}
	return toJSON(s.db.Collection(collection).FindOneAndUpdate(ctx, byID(id), bson.D{{Key: "$set", Value: fields}}, options.FindOneAndUpdate().SetReturnDocument(options.After)))
}

func (s session) Delete(ctx context.Context, collection, id string) (json.RawMessage, error) {
	return toJSON(s.db.Collection(collection).FindOneAndDelete(ctx, byID(id)))
}
