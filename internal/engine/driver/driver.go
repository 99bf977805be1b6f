// Package driver opens the provisioner for a kind of engine.
package driver

import (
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
