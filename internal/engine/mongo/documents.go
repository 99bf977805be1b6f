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

func fromJSON(data json.RawMessage) (bson.D, error) {
	var fields bson.D
	if !bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) || bson.UnmarshalExtJSON(data, false, &fields) != nil {
		return nil, fault.Field("data", "data must be an object in Extended JSON.")
	}
	if slices.ContainsFunc(fields, func(e bson.E) bool { return strings.HasPrefix(e.Key, "$") }) {
		return nil, fault.Field("data", "A field's name cannot start with $.")
	}
	if _, err := bson.Marshal(fields); err != nil {
		return nil, fault.Field("data", "A field's name or a regular expression cannot hold the character U+0000.")
	}
	return fields, nil
}

// toJSON spells an ObjectId as plain text where it is the _id.
func toJSON(document bson.D) (json.RawMessage, error) {
	for i, field := range document {
		if objectID, ok := field.Value.(bson.ObjectID); ok && field.Key == "_id" {
			document[i].Value = objectID.Hex()
		}
	}
	text, err := bson.MarshalExtJSON(document, false, false)
	if err != nil {
		return nil, unreadable(err)
	}
	return text, nil
}

func storedJSON(stored bson.Raw) (json.RawMessage, error) {
	var document bson.D
	if err := bson.Unmarshal(stored, &document); err != nil {
		return nil, unreadable(err)
	}
	return toJSON(document)
}

func foundJSON(found *mongo.SingleResult) (json.RawMessage, error) {
	stored, err := found.Raw()
	if err != nil {
		return nil, documentError(err)
	}
	return storedJSON(stored)
}

func documentError(err error) error {
	switch {
	case errors.Is(err, mongo.ErrNoDocuments):
		return fault.Missing("Document")
	case mongo.IsDuplicateKeyError(err):
		return fault.New(fault.Conflict, "A document with that _id, or with that value of a unique field, exists.")
	}
	return refusal(err)
}

func (s session) Insert(ctx context.Context, collection string, data json.RawMessage) (json.RawMessage, error) {
	document, err := fromJSON(data)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(document, func(e bson.E) bool { return e.Key == "_id" }) {
		document = append(bson.D{{Key: "_id", Value: bson.NewObjectID()}}, document...)
	}
	if _, err := s.db.Collection(collection).InsertOne(ctx, document); err != nil {
		return nil, documentError(err)
	}
	return toJSON(document)
}

func (s session) Find(ctx context.Context, collection, id string) (json.RawMessage, error) {
	return foundJSON(s.db.Collection(collection).FindOne(ctx, byID(id)))
}

func (s session) List(ctx context.Context, collection string, window engine.Window) ([]json.RawMessage, bool, error) {
	cursor, err := s.db.RunCommandCursor(ctx, findCommand(collection, window))
	if err != nil {
		return nil, false, refusal(err)
	}
	defer cursor.Close(ctx)
	var documents []json.RawMessage
	size := 0
	for cursor.Next(ctx) {
		if len(documents) == window.Limit || size > engine.MaxResultBytes {
			return documents, true, nil
		}
		text, err := storedJSON(cursor.Current)
		if err != nil {
			return nil, false, err
		}
		documents = append(documents, text)
		size += len(cursor.Current)
	}
	return documents, false, refusal(cursor.Err())
}

func (s session) Update(ctx context.Context, collection, id string, data json.RawMessage) (json.RawMessage, error) {
	fields, err := fromJSON(data)
	if err != nil {
		return nil, err
	}
	// Leaving out an unchanged _id lets a document that was read be sent back whole.
	fields = slices.DeleteFunc(fields, func(e bson.E) bool { return e.Key == "_id" && fmt.Sprint(e.Value) == id })
	if len(fields) == 0 {
		return s.Find(ctx, collection, id)
	}
	update := bson.D{{Key: "$set", Value: fields}}
	returnUpdated := options.FindOneAndUpdate().SetReturnDocument(options.After)
	return foundJSON(s.db.Collection(collection).FindOneAndUpdate(ctx, byID(id), update, returnUpdated))
}

func (s session) Delete(ctx context.Context, collection, id string) (json.RawMessage, error) {
	return foundJSON(s.db.Collection(collection).FindOneAndDelete(ctx, byID(id)))
}
