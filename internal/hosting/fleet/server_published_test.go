package fleet

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

func TestOnlyAServersOwnPublicAddressReplacesAListOfMembers(t *testing.T) {
	const set, srv = "mongodb://a:1,b:2/?replicaSet=rs", "mongodb+srv://a.b.c/?srvServiceName=db"
	for _, c := range []struct {
		admin string
		row   store.Server
		want  string
	}{
		{"mongodb://a:1/?replicaSet=rs", store.Server{}, "mongodb://u:p@db-host:1/d?authSource=admin&replicaSet=rs"},
		{set, store.Server{}, "mongodb://u:p@a:1,b:2/d?authSource=admin&replicaSet=rs"},
		{set, store.Server{PublicHost: "public", PublicPort: 9}, "mongodb://u:p@public:9/d?authSource=admin&replicaSet=rs"},
		{srv, store.Server{}, "mongodb+srv://u:p@a.b.c/d?authSource=admin&srvServiceName=db&tls=true"},
		{srv, store.Server{PublicHost: "public"}, "mongodb://u:p@public:27017/d?authSource=admin&tls=true"},
	} {
		admin, err := dburl.Parse(c.admin)
		require.NoError(t, err)
		configured := Endpoint{Kind: engine.Mongo, Admin: admin, Host: "db-host", Port: 1, Route: engine.Mongo.RouteOf(admin)}
		server := Server{Endpoint: configured.published(c.row)}
		assert.Equal(t, c.want, server.Login(engine.Tenant{Database: "d", User: "u", Password: "p"}).URL())
	}
}
