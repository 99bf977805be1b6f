package cubbytest

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

type mongoConn struct{ notes *mongo.Collection }

func dialMongo(url string) (Conn, error) {
	address, err := dburl.Parse(url)
	if err != nil {
		return nil, err
	}
	client, err := testserver.DialMongo(context.Background(), url)
	if err != nil {
		return nil, err
	}
	return mongoConn{client.Database(address.Database).Collection("notes")}, nil
}

func (c mongoConn) Write(bytes int) error {
	return eachRecord(bytes, func(text string) error {
		_, err := c.notes.InsertOne(context.Background(), bson.D{{Key: "body", Value: text}})
		return err
	})
}

func (c mongoConn) Count() (int, error) {
	n, err := c.notes.CountDocuments(context.Background(), bson.D{})
	return int(n), err
}

func (c mongoConn) ReadAll() error {
	_, err := c.Bodies()
	return err
}

func (c mongoConn) Bodies() ([]string, error) {
	cursor, err := c.notes.Find(context.Background(), bson.D{})
	if err != nil {
		return nil, err
	}
	var records []struct{ Body string }
	if err := cursor.All(context.Background(), &records); err != nil {
		return nil, err
	}
	bodies := make([]string, len(records))
	for i, record := range records {
		bodies[i] = record.Body
	}
	return bodies, nil
}

func (c mongoConn) Empty() error { return c.notes.Drop(context.Background()) }

func (c mongoConn) Close() { _ = c.notes.Database().Client().Disconnect(context.Background()) }
