package engine_test

import (
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
)

var mentionsTLS = regexp.MustCompile(`(?i)ssl|tls`)

// connecting is the code that connects to a database on the server with this admin URL, by the snippet's id.
func connecting(t *testing.T, kind engine.Kind, adminURL string) map[string]string {
	t.Helper()
	admin, err := dburl.Parse(adminURL)
	require.NoError(t, err)
	l := login(kind, "db.example")
	l.Route = kind.RouteOf(admin)

	code := map[string]string{}
	for _, s := range l.Snippets() {
		code[s.ID] = s.Code
	}
	for _, f := range l.Frameworks("") {
		code[f.ID] = f.Setup[0].Code
	}
	return code
}

func TestSnippetsAskForTLSWhenTheAdminURLDoes(t *testing.T) {
	for kind, server := range map[engine.Kind]string{engine.Postgres: "postgres://a:b@db/", engine.MariaDB: "mysql://a:b@db/"} {
		for mode, asks := range map[string]bool{"prefer": false, "require": true, "verify-full": true} {
			code := connecting(t, kind, server+"?sslmode="+mode)
			if kind == engine.MariaDB {
				delete(code, "env") // MariaDB's clients share no parameter for it.
			}
			for id, text := range code {
				assert.NotRegexp(t, `\{[a-z-]+\}`, text)
				assert.Equal(t, asks, mentionsTLS.MatchString(text), "%s %s %s", kind, mode, id)
			}
		}
	}
}

func TestSnippetsTakeAnyCertificateOnlyIfTheSystemCannotVerifyIt(t *testing.T) {
	const unverified = `skip-|no-verify|[fF]alse|trustServer|invalid_certs|(?i:required)`
	for id, text := range connecting(t, engine.MariaDB, "mysql://a:b@db/?tls=true") {
		assert.NotRegexp(t, unverified, text, id)
	}
	assert.Regexp(t, unverified, connecting(t, engine.MariaDB, "mysql://a:b@db/?ssl-ca=/ca.pem")["node"])
	assert.Regexp(t, unverified, connecting(t, engine.Postgres, "postgres://a:b@db/?sslmode=require")["node"])
}

func TestEveryMongoSnippetKeepsTheWayToItsServer(t *testing.T) {
	for id, text := range connecting(t, engine.Mongo, "mongodb://a:b@one:1,two:2/?replicaSet=rs&tls=true") {
		assert.Contains(t, text, "@one:1,two:2/ux_a_1?authSource=admin&replicaSet=rs&tls=true", id)
	}
	for id, text := range connecting(t, engine.Mongo, "mongodb+srv://a:b@cluster.example/") {
		assert.Regexp(t, `mongodb\+srv://[^@]+@cluster.example/ux_a_1`, text, id)
	}
}
