package engine_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
)

func login(kind engine.Kind, host string) engine.Login {
	return engine.Login{Kind: kind, Host: host, Port: 4321, Database: "ux_a_1", User: "dux_a_1", Password: "s3cret"}
}

func TestEverySnippetIsFilledIn(t *testing.T) {
	for _, kind := range engine.Kinds {
		snippets := login(kind, "db.example").Snippets()
		require.NotEmpty(t, snippets, kind)
		for _, s := range snippets {
			assert.NotRegexp(t, `\{[a-z-]+\}`, s.Code)
			for _, part := range []string{"db.example", "4321", "dux_a_1"} {
				assert.Contains(t, s.Code, part, "%s %s", kind, s.ID)
			}
		}
	}
}

func TestCommandsQuoteTheHostAndTakeNoPasswordArgument(t *testing.T) {
	for kind, want := range map[engine.Kind]string{
		engine.MariaDB:  "MYSQL_PWD=s3cret mariadb --protocol=tcp -h ::1 -P 4321 -u dux_a_1 ux_a_1",
		engine.Postgres: "PGPASSWORD=s3cret psql -h ::1 -p 4321 -U dux_a_1 -d ux_a_1",
		engine.Mongo:    "mongosh 'mongodb://dux_a_1@[::1]:4321/ux_a_1?authSource=admin'",
	} {
		assert.Equal(t, want, login(kind, "::1").Snippets()[0].Code)
	}
}
