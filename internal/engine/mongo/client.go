package mongo

import (
	"context"
	"time"

	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
	"go.mongodb.org/mongo-driver/v2/mongo/readpref"

	"github.com/cubbydb/cubby/internal/base/dburl"
)

const (
	poolSize = 8
	idleTime = time.Minute
	// selectionTimeout is how long the driver looks for a server that is down, or for a new primary.
	selectionTimeout = 3 * time.Second
	closeTimeout     = time.Second
)

func connect(address dburl.URL) (*mongo.Client, error) { return mongo.Connect(clientOptions(address)) }

// clientOptions overrules those of a URL's options that suit an app, and would spoil Cubby's work.
func clientOptions(address dburl.URL) *options.ClientOptions {
	chosen := options.Client().
		SetAppName("cubby").
		SetMaxPoolSize(poolSize).
		SetMaxConnIdleTime(idleTime).
		SetServerSelectionTimeout(selectionTimeout).
		ApplyURI(address.Encode())
	chosen.MinPoolSize = nil // Most clients last for one task.
	chosen.Timeout = nil     // Each call has its own deadline, and a dump may take hours.
	// A secondary, or a read concern, may hide the latest writes.
	chosen.ReadPreference = readpref.Primary()
	chosen.ReadConcern = nil
	if !chosen.WriteConcern.Acknowledged() {
		chosen.WriteConcern = nil // Nobody would hear of a refused document.
	}
	return chosen
}

func disconnect(client *mongo.Client) {
	ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
	defer cancel()
	_ = client.Disconnect(ctx) // Its only work is to tell a server that may be gone.
}
