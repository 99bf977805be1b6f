package config_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/cubbydb/cubby/internal/app/config"
)

func TestEnvFilesAsPeopleSaveThem(t *testing.T) {
	read := func(text string) (map[string]string, error) {
		path := filepath.Join(t.TempDir(), "cubby.env")
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		return config.ReadEnvFile(path)
	}
	const text = "A=plain # why\r\n\r\n# note\r\nexport B='it has # and $HOME'\r\n" +
		"  C = \"pa$SWORD é\"\r\nD=\r\nE=a#b==\rF= # later\nG=#1\n" +
		`H="a\b\"c" # d`
	want := map[string]string{
		"A": "plain",
		"B": "it has # and $HOME",
		"C": "pa$SWORD é",
		"D": "",
		"E": "a#b==",
		"F": "",
		"G": "#1",
		"H": `a\b"c`,
	}
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	require.NoError(t, err)
	for _, saved := range []string{text, "\uFEFF" + text, wide} {
		variables, err := read(saved)
		require.NoError(t, err)
		assert.Equal(t, want, variables)
	}
	for _, bad := range []string{`B="hunter2`, "hunter2", "B-=hunter2"} {
		_, err := read("A=1\n" + bad)
		require.ErrorContains(t, err, "line 2", bad)
		assert.NotContains(t, err.Error(), "hunter2")
	}
}
