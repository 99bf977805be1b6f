package dburl_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
)

func TestPasswordsSurviveEscapedOrNot(t *testing.T) {
	for written, want := range map[string]string{
		"plain":             "plain",
		"a@:/#%b":           "a@:/#%b",
		"a%40%3A%2F%23%25b": "a@:/#%b",
		"100%":              "100%",
		"a@b%41":            "a@b%41",
		"a+b c?":            "a+b c?",
	} {
		u, err := dburl.Parse("postgres://admin:" + written + "@db.example:6000/app?sslmode=require")
		require.NoError(t, err)
		assert.Equal(t, want, u.Password)
		host, port := u.HostPort(5432)
		assert.Equal(t, "db.example", host)
		assert.Equal(t, 6000, port)

		again, err := dburl.Parse(u.Encode())
		require.NoError(t, err)
		assert.Equal(t, u, again)
	}
}

func TestErrorsNeverQuoteTheURL(t *testing.T) {
	for _, raw := range []string{"admin:hunter2@host", "mysql://admin:hunter2", "mysql://a:hunter2@h?x=%zz"} {
		_, err := dburl.Parse(raw)
		require.Error(t, err)
		assert.NotContains(t, err.Error(), "hunter2")
	}
}
