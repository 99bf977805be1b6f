package engine_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
)

func TestATenantsStringKeepsTheWayToItsServerAndNothingOfTheAdmins(t *testing.T) {
	const mongo, srv, postgres = "mongodb://u:p@", "mongodb+srv://u:p@", "postgresql://u:p@"
	for _, c := range []struct {
		admin, want string
		tls         engine.TLS
	}{
		{"mongodb://root:s@a/?authSource=ops&authMechanism=PLAIN&appName=x&w=0", mongo + "a:27017/d?authSource=admin", 0},
		{"mongodb://root:s@a:1,[::1]:2,c/?replicaset=rs%260", mongo + "a:1,[::1]:2,c/d?authSource=admin&replicaSet=rs%260", 0},
		{"mongodb://root:s@a/?SSL=true", mongo + "a:27017/d?authSource=admin&tls=true", engine.TLSPublic},
		{
			"mongodb://root:s@a/?tlsCAFile=/ca&tlsCertificateKeyFile=/key&tlsCertificateKeyFilePassword=s",
			mongo + "a:27017/d?authSource=admin&tls=true", engine.TLSPrivate,
		},
		{
			"mongodb://root:s@a/?tls=true&tlsInsecure=true&connect=direct",
			mongo + "a:27017/d?authSource=admin&directConnection=true&tls=true&tlsInsecure=true", engine.TLSUnverified,
		},
		{
			"mongodb+srv://root:s@a.b.c/?retryWrites=false",
			srv + "a.b.c/d?authSource=admin&retryWrites=false&tls=true", engine.TLSPublic,
		},
		{"mongodb+srv://root:s@a.b.c/?tls=false", srv + "a.b.c/d?authSource=admin&tls=false", 0},

		{"postgres://root:s@a/?sslmode=prefer", postgres + "a:5432/d", 0},
		{"postgres://root:s@a/?sslmode=require", postgres + "a:5432/d?sslmode=require", engine.TLSUnverified},
		{"postgres://root:s@a/?sslmode=verify-full", postgres + "a:5432/d?sslmode=require", engine.TLSPublic},
		{
			"postgres://root:s@a/?sslmode=verify-ca&sslrootcert=/ca&sslpassword=s",
			postgres + "a:5432/d?sslmode=require", engine.TLSPrivate,
		},

		{"mysql://root:s@a/?tls=preferred", "mysql://u:p@a:3306/d", 0},
		{"mysql://root:s@a/?ssl-mode=REQUIRED", "mysql://u:p@a:3306/d", engine.TLSUnverified},
		{"mysql://root:s@a/?ssl-ca=/ca", "mysql://u:p@a:3306/d", engine.TLSPrivate},
		{"mysql://root:s@a/?tls=true", "mysql://u:p@a:3306/d", engine.TLSPublic},
	} {
		admin, err := dburl.Parse(c.admin)
		require.NoError(t, err)
		kind, _ := engine.KindOfScheme(admin.Scheme)
		tenant := engine.Login{Kind: kind, Database: "d", User: "u", Password: "p", Route: kind.RouteOf(admin)}
		tenant.Host, tenant.Port = admin.HostPort(kind.DefaultPort())
		assert.Equal(t, c.want, tenant.URL())
		assert.Equal(t, c.tls, tenant.Route.TLS, c.admin)
	}
}
