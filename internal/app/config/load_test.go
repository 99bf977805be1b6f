package config_test

import (
	"fmt"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/engine"
)

func load(t *testing.T, args ...string) (config.Config, error) {
	t.Helper()
	var flags config.Flags
	parser, err := kong.New(&flags, kong.Vars(config.EngineVariables()))
	require.NoError(t, err)
	_, err = parser.Parse(args)
	require.NoError(t, err)
	return config.Load(flags)
}

func TestEveryEngineIsOnOfferByDefault(t *testing.T) {
	cfg, err := load(t)
	require.NoError(t, err)
	var offered []engine.Kind
	for _, settings := range cfg.Engines {
		offered = append(offered, settings.Kind)
	}
	assert.Equal(t, engine.Kinds, offered)
}

func TestEveryEngineHasItsThreeFlags(t *testing.T) {
	for _, kind := range engine.Kinds {
		cfg, err := load(t,
			fmt.Sprintf("--engines=%s", kind),
			fmt.Sprintf("--%s-url=%s://admin:secret@db.example", kind, kind.Descriptor().Scheme),
			fmt.Sprintf("--%s-port=1001", kind),
			fmt.Sprintf("--gateway-%s-port=1002", kind),
		)
		require.NoError(t, err)
		require.Len(t, cfg.Engines, 1, kind)
		require.NotNil(t, cfg.Engines[0].URL, kind)
		assert.Equal(t, "db.example", cfg.Engines[0].URL.Hosts, kind)
		assert.Equal(t, 1001, cfg.Engines[0].Port, kind)
		assert.Equal(t, 1002, cfg.GatewayPorts[kind], kind)
	}
}

func TestABlankFlagIsNotTakenForZero(t *testing.T) {
	for _, flag := range []string{
		"--bind", "--listen", "--log-level", "--log-retention", "--quota-interval", "--backup-interval",
		"--keep-deleted", "--rate-limit", "--free-storage", "--signup",
	} {
		for _, blank := range []string{"", " "} {
			_, err := load(t, flag, blank)
			assert.ErrorContains(t, err, flag, "given %q", blank)
		}
	}
}

func TestExtensionsAreNamesOrNone(t *testing.T) {
	for text, want := range map[string][]string{"vector, PostGIS,vector": {"vector", "postgis"}, "none": nil} {
		cfg, err := load(t, "--extensions", text)
		require.NoError(t, err)
		assert.Equal(t, want, cfg.Service.Extensions)
	}
	_, err := load(t, "--extensions", "postgis;dblink")
	assert.ErrorContains(t, err, "CUBBY_EXTENSIONS")
}
