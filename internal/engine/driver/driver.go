// Package driver opens the provisioner for a kind of engine.
package driver

import (
	"context"
	"fmt"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/mariadb"
	"github.com/cubbydb/cubby/internal/engine/mongo"
	"github.com/cubbydb/cubby/internal/engine/postgres"
)

// Open makes a provisioner that logs in with an admin URL. It does not connect yet.
func Open(kind engine.Kind, admin dburl.URL) (engine.Engine, error) {
	switch kind {
	case engine.MariaDB:
		return mariadb.Open(admin)
	case engine.Postgres:
		return postgres.Open(admin)
	case engine.Mongo:
		return mongo.Open(admin)
	}
	return nil, fmt.Errorf("there is no provisioner for %s", kind)
}

// TryLogin logs in to the database that a URL names.
func TryLogin(ctx context.Context, kind engine.Kind, address dburl.URL) error {
	server, err := Open(kind, address)
	if err != nil {
		return err
	}
	defer server.Close()
	// Connect would look for a MongoDB user in admin alone, and not in the URL's authSource.
	if kind == engine.Mongo {
		return server.Ping(ctx)
	}
	session, err := server.Connect(ctx, engine.Access{Database: address.Database, User: address.User, Password: address.Password})
	if err != nil {
		return err
	}
	session.Close()
	return nil
}
