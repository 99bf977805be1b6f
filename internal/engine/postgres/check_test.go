package postgres_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine/postgres"
)

func TestCheckNamesTheStatementThatEquipsAnAdmin(t *testing.T) {
	f := setUp(t)
	weak := f.Admin
	weak.User, weak.Password = f.Plan(t).User+"_admin", "p@:/#%ss"
	operator := f.operator(t, "postgres")
	operator.run(t, "CREATE ROLE "+weak.User+" LOGIN NOINHERIT PASSWORD '"+weak.Password+"'",
		"GRANT CONNECT ON DATABASE postgres TO "+weak.User)
	equipped := newFixture(t, weak.Encode())

	_, err := equipped.Engine.Check(t.Context())
	require.ErrorContains(t, err, "lacks CREATEDB, CREATEROLE, INHERIT")
	_, fix, _ := strings.Cut(err.Error(), "Run: ")
	operator.run(t, fix)
	equipped.Lifecycle(t)
}

func TestCheckWarnsOfAnOpenDatabaseAndLeavesIt(t *testing.T) {
	f := setUp(t)
	open := f.Create(t).Database
	operator := f.operator(t, "postgres")
	operator.run(t, "GRANT CONNECT ON DATABASE "+open+" TO PUBLIC")
	warnings := func() string {
		warnings, err := f.Engine.Check(t.Context())
		require.NoError(t, err)
		return strings.Join(warnings, "\n")
	}

	fix := "REVOKE ALL ON DATABASE " + open + " FROM PUBLIC"
	assert.Contains(t, warnings(), fix)
	assert.Contains(t, warnings(), fix, "a check mends nothing")
	operator.run(t, fix)
	assert.NotRegexp(t, open+"|postgres|template1|max_prepared", warnings())
}

func TestOpenRefusesABadURL(t *testing.T) {
	for raw, want := range map[string]string{
		"mysql://admin:s3cret@127.0.0.1/":                      "postgres://",
		"postgres://admin:s3cret@127.0.0.1/?sslmode=sometimes": "sslmode",
	} {
		admin, err := dburl.Parse(raw)
		require.NoError(t, err)
		_, err = postgres.Open(admin)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "s3cret")
	}
}
