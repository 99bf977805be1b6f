package mongo

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

func TestAReplyThatIsCutShortKeepsItsWholeDocuments(t *testing.T) {
	reply := parse(t, `{"cursor": {"firstBatch": [{"n": 1}, {"n": 2}]}}`)
	for _, want := range []struct {
		bytesLost      int
		rows, captured int64
	}{
		{bytesLost: 0, rows: 2, captured: 2},
		{bytesLost: 5, rows: -1, captured: 1},
	} {
		var result querylog.Result
		rows, _ := outcome(reply[:len(reply)-want.bytesLost], &result)
		_, captured := result.Captured()
		assert.Equal(t, want.rows, rows, "%d bytes lost", want.bytesLost)
		assert.Equal(t, want.captured, captured, "%d bytes lost", want.bytesLost)
	}
}

func FuzzReplies(f *testing.F) {
	f.Add([]byte(parse(f, `{
		"cursor": {"nextBatch": [{"n": 1}]},
		"value": {},
		"values": [1],
		"writeErrors": [{"errmsg": "no"}],
		"n": 1
	}`)))
	f.Fuzz(func(t *testing.T, reply []byte) {
		outcome(reply, new(querylog.Result))
		require.True(t, json.Valid(decoder{}.Row(nil, reply)))
	})
}
