package gateway_test

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

func TestAPipeSendsWhatWasWrittenBeforeItWaitsForMore(t *testing.T) {
	var sent bytes.Buffer
	in, out := gateway.Pipe(strings.NewReader("onetwo"), &sent)
	require.NoError(t, gateway.Stream(out, in, 3))
	require.NoError(t, gateway.Stream(out, in, 3))
	assert.Empty(t, sent.String(), "messages that came together go together")

	assert.ErrorIs(t, gateway.Stream(out, in, 1), io.EOF)
	assert.Equal(t, "onetwo", sent.String())
}

func TestTakeReadsAMessageOfAnySizeAndNoMore(t *testing.T) {
	for _, size := range []int{0, 1, gateway.BufferBytes, gateway.BufferBytes + 1} {
		message := strings.Repeat("x", size)
		in, _ := gateway.Pipe(strings.NewReader(message+"!"), io.Discard)
		taken, err := gateway.Take(in, size)
		require.NoError(t, err)
		assert.Equal(t, message, string(taken))

		rest, err := gateway.Take(in, size+2)
		assert.ErrorIs(t, err, io.EOF)
		assert.Equal(t, "!", string(rest))
	}
}
