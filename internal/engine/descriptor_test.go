package engine_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
)

func TestEveryDescriptorIsComplete(t *testing.T) {
	optional := map[string]bool{
		"Query": true, "HasDocuments": true, "DeleteHint": true, "ForceHint": true, "RaiseConnections": true,
		"Collations": true, "TLSOptions": true,
	}
	for _, kind := range engine.Kinds {
		for _, facts := range []any{kind.Descriptor(), kind.Descriptor().Wording} {
			for field, value := range reflect.ValueOf(facts).Fields() {
				assert.True(t, optional[field.Name] || !value.IsZero(), "%s lacks %s", kind, field.Name)
			}
		}
	}
}

func TestAnEngineIsKnownByItsNameAliasAndScheme(t *testing.T) {
	for name, want := range map[string]engine.Kind{
		"mariadb": engine.MariaDB, "MySQL": engine.MariaDB,
		"postgres": engine.Postgres, "PostgreSQL": engine.Postgres,
		"mongo": engine.Mongo, "mongodb": engine.Mongo,
		"": "", "oracle": "",
	} {
		kind, known := engine.ParseKind(name)
		assert.Equal(t, want, kind, name)
		assert.Equal(t, want != "", known, name)
	}
	kind, _ := engine.KindOfScheme("mongodb+srv")
	assert.Equal(t, engine.Mongo, kind)
}

func TestNamesAreRecognisedOnEveryEngine(t *testing.T) {
	for kind, want := range map[engine.Kind]string{
		engine.MariaDB:  "um_0123456789_7",
		engine.Postgres: "up_0123456789_7",
		engine.Mongo:    "ug_0123456789_7",
	} {
		database, user := kind.Names("0123456789", 7)
		require.Equal(t, want, database)
		require.Equal(t, "d"+want, user)

		for _, name := range []string{database, user, engine.Tenant{User: user}.GuestName('g', id.New())} {
			parsed, _, ours := engine.ParseName(name)
			assert.True(t, ours, name)
			assert.Equal(t, want, parsed)
		}
	}
	for _, name := range []string{"ux_0123456789_7", "up_012345678_7", "up_0123456789_7_old", "postgres"} {
		_, _, ours := engine.ParseName(name)
		assert.False(t, ours, name)
	}
}

func TestAShellGetsNoPasswordInItsArguments(t *testing.T) {
	for _, kind := range engine.Kinds {
		login := login(kind, "db.example")
		shell := kind.Descriptor().Shell(login, login.URL())
		assert.NotContains(t, strings.Join(shell.Args, " "), login.Password, kind)
		assert.Contains(t, strings.Join(shell.Env, " "), login.Password, kind)
	}
}

func TestARegisteredDatabaseIsReachedWithItsSSLMode(t *testing.T) {
	for _, c := range []struct {
		kind       engine.Kind
		mode, want string
	}{
		{engine.Postgres, "verify-ca", "sslmode=verify-ca"},
		{engine.MariaDB, "verify-ca", "sslmode=verify-full"},
		{engine.MariaDB, "allow", "sslmode=prefer"},
		{engine.Mongo, "prefer", "authSource=admin&directConnection=true"},
		{engine.Mongo, "require", "authSource=admin&directConnection=true&tls=true&tlsInsecure=true"},
		{engine.Mongo, "verify-full", "authSource=admin&directConnection=true&tls=true&tlsInsecure=false"},
	} {
		address := login(c.kind, "db.example").ExternalURL(engine.External{SSLMode: c.mode})
		assert.Equal(t, c.want, address.Query.Encode(), "%s %s", c.kind, c.mode)
	}
}

func TestAShellKeepsTheTLSThatItsConnectionStringDemands(t *testing.T) {
	login := login(engine.Postgres, "db.example")
	login.Route.TLS = engine.TLSPublic
	assert.Contains(t, engine.Postgres.Descriptor().Shell(login, login.URL()).Env, "PGSSLMODE=require")
}
