package main

import (
	"crypto/tls"
	"log/slog"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/supervisor"
)

func TestDatabasesHaveACertificateForTheirPublicHost(t *testing.T) {
	dir, err := supervisor.Open(t.TempDir(), slog.Default())
	require.NoError(t, err)
	defer dir.Close()
	made := func(bind, host string) *tls.Config {
		certificate, err := databaseCertificate(config.Config{Bind: bind, DBHost: host}, dir)
		require.NoError(t, err)
		return certificate.Config()
	}
	assert.NoError(t, made("127.0.0.1", "").Certificates[0].Leaf.VerifyHostname("127.0.0.1"))
	first := made("0.0.0.0", "db.example.com").Certificates[0].Leaf
	assert.NoError(t, first.VerifyHostname("db.example.com"))
	assert.True(t, first.Equal(made("0.0.0.0", "db.example.com").Certificates[0].Leaf), "it is kept")
	assert.NoError(t, made("192.0.2.1", "").Certificates[0].Leaf.VerifyHostname("192.0.2.1"))
}
