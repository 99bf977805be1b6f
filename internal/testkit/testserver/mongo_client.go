package testserver

import (
	"context"
	"errors"
	"net"
	"sync/atomic"
	"time"

	"go.mongodb.org/mongo-driver/v2/event"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
)

// DialMongo logs in over one connection. Unlike an ordinary client it does not reconnect, so a
// test can tell when the server has ended that connection.
func DialMongo(ctx context.Context, url string) (*mongo.Client, error) {
	dialer := &onceDialer{}
	monitor := &event.PoolMonitor{Event: func(e *event.PoolEvent) {
		if e.Type == event.ConnectionReady {
			dialer.spent.Store(true)
		}
	}}
	settings := options.Client().ApplyURI(url).
		SetMaxPoolSize(1).
		SetRetryReads(false).
		SetRetryWrites(false).
		SetServerSelectionTimeout(2 * time.Second).
		SetHeartbeatInterval(time.Hour).
		SetPoolMonitor(monitor).
		SetDialer(dialer)
	client, err := mongo.Connect(settings)
	if err != nil {
		return nil, err
	}
	if err := client.Ping(ctx, nil); err != nil {
		return nil, errors.Join(err, client.Disconnect(ctx))
	}
	return client, nil
}

// onceDialer refuses to dial once the client has had a connection that was ready for commands.
type onceDialer struct{ spent atomic.Bool }

func (d *onceDialer) DialContext(ctx context.Context, network, address string) (net.Conn, error) {
	if d.spent.Load() {
		return nil, errors.New("the connection has ended")
	}
	return new(net.Dialer).DialContext(ctx, network, address)
}
