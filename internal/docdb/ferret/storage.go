package ferret

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/xdg-go/scram"

	"github.com/cubbydb/cubby/internal/base/dburl"
)

const (
	// prefix begins the name of both the PostgreSQL database and the role behind a Mongo database.
	prefix = "ferret_"
	// childConnections bounds a child's PostgreSQL pool, which grows on demand. An open cursor holds
	// one connection and an update needs two, so this must exceed the front's cap on cursors by two.
	childConnections = 10
	// patience bounds a start, a drop or a measurement.
	patience = 30 * time.Second
)

// A PostgreSQL name ends at 63 bytes, the prefix included.
var validName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,56}$`)

func checkName(database string) error {
	if !validName.MatchString(database) {
		return errors.New("a database name is 1 to 56 letters, digits, underscores or hyphens")
	}
	// FerretDB keeps a database in a schema of the same name.
	if strings.HasPrefix(database, "pg_") || database == "public" || database == "information_schema" {
		return fmt.Errorf("the database name %q is reserved", database)
	}
	return nil
}

// storage is the PostgreSQL server that holds the documents, reached as its superuser.
type storage struct{ pool *pgxpool.Pool }

func openStorage(superuser dburl.URL) (storage, error) {
	config, err := pgxpool.ParseConfig(superuser.Encode())
	if err != nil || !strings.HasPrefix(config.ConnConfig.Host, "/") {
		return storage{}, errors.New("the bundled Mongo engine needs a PostgreSQL URL that names a unix socket")
	}
	config.ConnConfig.RuntimeParams["search_path"] = "pg_catalog"
	config.MaxConns = 2
	config.MaxConnIdleTime = time.Minute
	// A ping is cheap on a unix socket, and finds the connections that a restart has ended.
	config.ShouldPing = func(context.Context, pgxpool.ShouldPingParams) bool { return true }
	pool, err := pgxpool.NewWithConfig(context.Background(), config)
	return storage{pool: pool}, err
}

func (s storage) socket() string {
	config := s.pool.Config().ConnConfig
	_, path := pgconn.NetworkAddress(config.Host, config.Port)
	return path
}

// alter runs change in a session of its own. The lock makes it wait for a statement that an
// interrupted attempt has left running.
func (s storage) alter(ctx context.Context, name string, change func(*pgx.Conn) error) error {
	conn, err := pgx.ConnectConfig(ctx, s.pool.Config().ConnConfig)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	if _, err := conn.Exec(ctx, "SELECT pg_advisory_lock(hashtextextended($1, 0))", name); err != nil {
		return err
	}
	return change(conn)
}

// prepare makes whatever is missing of the database and its role, and returns a URL with a new password.
func (s storage) prepare(ctx context.Context, database string) (string, error) {
	name, password := prefix+database, rand.Text()
	verifier, err := scramVerifier(password)
	if err != nil {
		return "", err
	}
	err = s.alter(ctx, name, func(conn *pgx.Conn) error {
		var hasRole, hasDatabase, halfDropped bool
		// PostgreSQL marks a database with a limit of -2 as it begins to drop it.
		err := conn.QueryRow(ctx, `SELECT EXISTS (SELECT FROM pg_roles WHERE rolname = $1),
			EXISTS (SELECT FROM pg_database WHERE datname = $1),
			EXISTS (SELECT FROM pg_database WHERE datname = $1 AND datconnlimit = -2)`, name).Scan(&hasRole, &hasDatabase, &halfDropped)
		if err != nil {
			return err
		}
		var steps []string
		if !hasRole {
			steps = append(steps, "CREATE ROLE %[1]s")
		}
		if halfDropped {
			steps = append(steps, "DROP DATABASE %[1]s")
		}
		if !hasDatabase || halfDropped {
			// It stays shut until PUBLIC has lost its rights.
			steps = append(steps, "CREATE DATABASE %[1]s TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C' ALLOW_CONNECTIONS false")
		}
		return execEach(ctx, conn, name, append(steps, `REVOKE ALL ON DATABASE %[1]s FROM PUBLIC;
			GRANT CONNECT, CREATE ON DATABASE %[1]s TO %[1]s;
			ALTER DATABASE %[1]s ALLOW_CONNECTIONS true;
			ALTER ROLE %[1]s LOGIN PASSWORD '`+verifier+`'`)...)
	})
	if err != nil {
		return "", err
	}
	config := s.pool.Config().ConnConfig
	return dburl.URL{Scheme: "postgres", User: name, Password: password, Database: name, Query: url.Values{
		"host": {config.Host}, "port": {strconv.Itoa(int(config.Port))},
		"pool_max_conns": {strconv.Itoa(childConnections)}, "pool_max_conn_idle_time": {"1m"},
	}}.Encode(), nil
}

func (s storage) drop(ctx context.Context, database string) error {
	name := prefix + database
	return s.alter(ctx, name, func(conn *pgx.Conn) error {
		return execEach(ctx, conn, name, "DROP DATABASE IF EXISTS %[1]s WITH (FORCE)", "DROP ROLE IF EXISTS %[1]s")
	})
}

// execEach runs statements in which %[1]s stands for name.
func execEach(ctx context.Context, conn *pgx.Conn, name string, statements ...string) error {
	for _, statement := range statements {
		if _, err := conn.Exec(ctx, fmt.Sprintf(statement, pgx.Identifier{name}.Sanitize())); err != nil {
			return err
		}
	}
	return nil
}

// scramVerifier keeps the password itself out of any statement that PostgreSQL might log.
func scramVerifier(password string) (string, error) {
	client, err := scram.HashGeneratorFcn(sha256.New).NewClient("", password, "")
	if err != nil {
		return "", err
	}
	factors := scram.KeyFactors{Salt: rand.Text(), Iters: 4096}
	keys, err := client.GetStoredCredentialsWithError(factors)
	if err != nil {
		return "", err
	}
	encode := base64.StdEncoding.EncodeToString
	return fmt.Sprintf("SCRAM-SHA-256$%d:%s$%s:%s", factors.Iters, encode([]byte(factors.Salt)), encode(keys.StoredKey), encode(keys.ServerKey)), nil
}
