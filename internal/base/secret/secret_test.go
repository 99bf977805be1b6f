package secret_test

import (
	"fmt"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
)

func TestSealedValuesAreBoundToRowAndKey(t *testing.T) {
	old := secret.NewKey()
	row := id.New()
	sealed := secret.NewKeyring(old).Seal(row, "hunter2")
	assert.NotContains(t, string(sealed), "hunter2")

	ring := secret.NewKeyring(secret.NewKey(), old)
	text, err := ring.Open(row, sealed)
	require.NoError(t, err)
	assert.Equal(t, "hunter2", text)

	_, err = ring.Open(id.New(), sealed)
	require.ErrorIs(t, err, secret.ErrWrongKey)
	_, err = secret.NewKeyring(secret.NewKey()).Open(row, sealed)
	require.ErrorIs(t, err, secret.ErrWrongKey)
	for length := range sealed {
		_, err = ring.Open(row, sealed[:length])
		require.ErrorIs(t, err, secret.ErrWrongKey)
	}
}

func TestPasswordHashes(t *testing.T) {
	hash, err := secret.HashPassword(t.Context(), "correct horse")
	require.NoError(t, err)
	for _, c := range []struct {
		hash, password string
		want           bool
	}{
		{hash: hash, password: "correct horse", want: true},
		{hash: hash, password: "correct horse ", want: false},
		{hash: "", password: "", want: false},
	} {
		right, err := secret.CheckPassword(t.Context(), c.hash, c.password)
		require.NoError(t, err)
		assert.Equal(t, c.want, right)
	}
}

func TestRedact(t *testing.T) {
	err := secret.Redact(fmt.Errorf("a@b and a%%40b: %w", io.EOF), "a@b", "")
	require.EqualError(t, err, "[redacted] and [redacted]: EOF")
	assert.ErrorIs(t, err, io.EOF)
}
