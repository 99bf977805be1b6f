package operator_test

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

const (
	writePause     = 30 * time.Millisecond
	reconnectPause = 300 * time.Millisecond
)

// app writes to a database, a record at a time, and keeps its connection for as long as it is let.
type app struct {
	db cubbytest.Database
	// name begins the text of each record.
	name    string
	written contents
}

// writeDuring gives what the app has written while work ran. A write that was not acknowledged is in doubt.
func (a app) writeDuring(work func()) contents {
	a.written = contents{}
	running, stop := context.WithCancel(context.Background())
	var writer sync.WaitGroup
	writer.Go(func() {
		for running.Err() == nil {
			a.connectAndWrite(running)
			rest(running, reconnectPause)
		}
	})
	defer writer.Wait()
	defer stop()
	work()
	return a.written
}

func (a app) connectAndWrite(running context.Context) {
	if strings.HasPrefix(a.db.URL, "mongodb") {
		a.writeToMongo(running)
		return
	}
	pool, err := cubbytest.OpenSQL(a.db.URL)
	if err != nil {
		return
	}
	defer pool.Close()
	conn, err := pool.Conn(running)
	if err != nil {
		return
	}
	defer conn.Close()
	a.writeUntilFailure(running, func(ctx context.Context, text string) error {
		_, err := conn.ExecContext(ctx, "INSERT INTO notes VALUES ('"+text+"')")
		return err
	})
}

func (a app) writeToMongo(running context.Context) {
	client, err := testserver.DialMongo(running, a.db.URL)
	if err != nil {
		return
	}
	defer func() { _ = client.Disconnect(running) }()
	notes := client.Database(a.db.DBName).Collection("notes")
	a.writeUntilFailure(running, func(ctx context.Context, text string) error {
		_, err := notes.InsertOne(ctx, bson.D{{Key: "body", Value: text}})
		return err
	})
}

// writeUntilFailure sees each write through, so that none is under way once the app has stopped.
func (a app) writeUntilFailure(running context.Context, insert func(ctx context.Context, text string) error) {
	for running.Err() == nil {
		text := fmt.Sprintf("%s, write %d", a.name, len(a.written))
		ctx, cancel := context.WithTimeout(context.Background(), retryPatience)
		err := insert(ctx, text)
		cancel()
		a.written[text] = batch{records: 1, inDoubt: err != nil}
		if err != nil {
			return
		}
		rest(running, writePause)
	}
}

func rest(ctx context.Context, pause time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
}
