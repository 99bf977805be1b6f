package postgres

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLongMessagesNeverReachTheDriver(t *testing.T) {
	long := strings.Repeat("x", maxAnswerBytes)
	encode := func(messages ...pgproto3.BackendMessage) []byte {
		var wire []byte
		for _, message := range messages {
			var err error
			wire, err = message.Encode(wire)
			require.NoError(t, err)
		}
		return wire
	}
	short := &pgproto3.DataRow{Values: [][]byte{[]byte("short")}}
	sent := encode(short, &pgproto3.DataRow{Values: [][]byte{[]byte(long)}}, &pgproto3.NoticeResponse{Message: long},
		&pgproto3.CopyData{Data: []byte(long)}, &pgproto3.ErrorResponse{Message: long, Routine: "kept"}, short)

	passed, err := io.ReadAll(newBoundedAnswers(bytes.NewReader(sent)))
	require.NoError(t, err)
	cut := &pgproto3.ErrorResponse{Message: long[:maxFieldBytes-1], Routine: "kept"}
	assert.Equal(t, encode(short, &pgproto3.DataRow{}, cut, short), passed)
}
