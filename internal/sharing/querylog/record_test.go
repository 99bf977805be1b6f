package querylog

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/id"
)

// A spool that an earlier release left behind must still be read.
func TestTheRecordFormatIsFixed(t *testing.T) {
	record := Record{
		Event: Finished,
		Grant: id.ID{1}, Connection: id.ID{2}, Query: id.ID{3},
		At: time.UnixMicro(4), Took: 5, Rows: -1, Captured: 6, Bytes: 7,
		Text: "t", Error: "e", Data: []byte("d"),
	}
	padding := strings.Repeat("00", 15)
	event := "04"
	ids := "01" + padding + "02" + padding + "03" + padding
	varints := "080a010c0e"
	values := "0174" + "0165" + "0164"

	encoded := record.appendTo(nil)
	assert.Equal(t, event+ids+varints+values, hex.EncodeToString(encoded[frameBytes:]))

	read, _, ok := cutRecord(encoded)
	require.True(t, ok)
	assert.Equal(t, record, read)
}

func TestATornRecordEndsASegment(t *testing.T) {
	record := Record{Event: Begun, Connection: id.New(), Query: id.New(), Text: "SELECT '\x00\xff'"}
	two := record.appendTo(record.appendTo(nil))
	for size := len(two) / 2; size < len(two); size++ {
		begun := gather(two[:size]).Begun
		require.Len(t, begun, 1)
		require.Equal(t, "SELECT '\uFFFD\uFFFD'", begun[0].Text)
	}
}
