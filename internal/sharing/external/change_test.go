package external

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

// These tests stop short of trying a login, so they connect to none of the addresses that they name.

var keyring = secret.NewKeyring(secret.NewKey())

func sales(kind engine.Kind) store.Registered {
	return store.Registered{Name: "Sales", Engine: kind, Host: "db.invalid", DatabaseName: "sales", Username: "app"}
}

func TestThePortAndTheSSLModeHaveDefaults(t *testing.T) {
	for kind, port := range map[engine.Kind]int{engine.Postgres: 5432, engine.MariaDB: 3306, engine.Mongo: 27017} {
		r := sales(kind)
		require.NoError(t, Change{}.applyTo(&r, keyring))
		assert.Equal(t, port, r.Port)
		assert.Equal(t, "prefer", r.SSLMode)
	}
}

func TestTextsAreTrimmedAndPasswordsAreNot(t *testing.T) {
	r := sales(engine.Postgres)
	require.NoError(t, Change{Host: new(" ::1 "), Password: new(" p ")}.applyTo(&r, keyring))

	address, err := Address(keyring, r, false)
	require.NoError(t, err)
	assert.Equal(t, "[::1]:5432", address.Hosts)
	assert.Equal(t, " p ", address.Password)
}

func TestABadChangeNamesItsField(t *testing.T) {
	long := func(n int) *string { return new(strings.Repeat("x", n)) }
	for i, c := range []struct {
		field  string
		change Change
	}{
		{"name", Change{Name: new(" ")}},
		{"name", Change{Name: long(101)}},
		{"description", Change{Description: new("two\nlines")}},
		{"description", Change{Description: long(1001)}},
		{"host", Change{Host: new("")}},
		{"host", Change{Host: new("db.invalid:5432")}},
		{"host", Change{Host: new("a.invalid,b.invalid")}},
		{"port", Change{Port: new(-1)}},
		{"port", Change{Port: new(65536)}},
		{"database_name", Change{DatabaseName: new("")}},
		{"username", Change{Username: new("")}},
		{"read_username", Change{ReadUsername: long(101)}},
		{"password", Change{Password: long(1001)}},
		{"password", Change{ReadPassword: new("a\x00b")}},
		{"ssl_mode", Change{SSLMode: new("always")}},
		{"auth_source", Change{AuthSource: long(101)}},
	} {
		r := sales(engine.Postgres)
		err := c.change.applyTo(&r, keyring)
		require.True(t, fault.Is(err, fault.Invalid), "case %d gave: %v", i, err)
		assert.Equal(t, c.field, fault.From(err).Field, "case %d", i)
	}
}
