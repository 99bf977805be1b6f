package cubbytest

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/secret"
)

// Grant is a grant, and its grantee's connection string.
type Grant struct{ UID, URL string }

// Share grants a database to another user for an hour. Each of terms is one more field of the
// request, such as `"capture_rows":false`.
func (u *User) Share(t testing.TB, databaseID string, with *User, level string, terms ...string) Grant {
	t.Helper()
	fields := fmt.Sprintf(`"database_id":%q,"username":%q,"access_level":%q,"expires_at":%q`,
		databaseID, with.Name, level, In(time.Hour))
	uid := u.Token.Post(AccessAPI+"/grants", object(fields, terms)).Want(t, 201).Text("uid")
	credentials := with.Token.Get(AccessAPI+"/grants/"+uid+"/credentials").Want(t, 200)
	return Grant{UID: uid, URL: credentials.Text("connection_string")}
}

// In is a time from now, as the APIs take it.
func In(span time.Duration) string { return time.Now().Add(span).UTC().Format(time.RFC3339Nano) }

// Register registers a database by its connection string, and gives its id. Each of more is one
// more field of the request.
func (u *User) Register(t testing.TB, engine, url string, more ...string) string {
	t.Helper()
	address, err := dburl.Parse(url)
	require.NoError(t, err)
	host, port := address.HostPort(0)
	fields := fmt.Sprintf(`"name":%q,"engine":%q,"host":%q,"port":%d,"database_name":%q,"username":%q,"password":%q`,
		secret.Token(), engine, host, port, address.Database, address.User, address.Password)
	return u.Token.Post(AccessAPI+"/databases", object(fields, more)).Want(t, 201).Text("uid")
}

// object makes a JSON object of fields that are spelt out already.
func object(fields string, more []string) string {
	return "{" + strings.Join(append([]string{fields}, more...), ",") + "}"
}

// Logged waits until a database's log has at least n queries and none is still running. It gives
// the newest thousand.
func (u *User) Logged(t testing.TB, databaseID string, n int) []gjson.Result {
	t.Helper()
	var queries []gjson.Result
	Eventually(t, fmt.Sprint(n, " queries are logged"), func() bool {
		queries = u.Token.Get(AccessAPI+"/queries?limit=1000&database_id="+databaseID).Want(t, 200).JSON("queries").Array()
		return len(queries) >= n && !slices.ContainsFunc(queries, isRunning)
	})
	return queries
}

func isRunning(query gjson.Result) bool {
	return query.Get("duration_ms").Type == gjson.Null && query.Get("error").Type == gjson.Null
}
