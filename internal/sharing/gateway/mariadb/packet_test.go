package mariadb

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/go-mysql-org/go-mysql/mysql"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/sharing/querylog"
)

// FuzzPackets gives the same bytes to everything that reads what a client or a server sent.
func FuzzPackets(f *testing.F) {
	columns := []byte{byte(binaryRows), 1, 'n', mysql.MYSQL_TYPE_LONG, 0, 1, 't', mysql.MYSQL_TYPE_DATETIME, 0}
	row := []byte{0, 0, 7, 0, 0, 0, 4, 0xea, 7, 1, 2}
	f.Add(columns, row)

	executeWithTwoParameters := []byte{0, 1, 0, 0, 0, 2, 1, 8, 0, 254, 0, 42, 0, 0, 0, 0, 0, 0, 0}
	f.Add([]byte{2}, executeWithTwoParameters)

	emptyHello := append([]byte{34, 0, 0, 1, 0, 2}, make([]byte, 32)...)
	f.Add([]byte{}, emptyHello)

	f.Fuzz(func(t *testing.T, header, body []byte) {
		require.True(t, json.Valid(decoder{}.Row(header, body)))

		statement := prepared{parameterCount: uint64(len(header)) + 1}
		require.LessOrEqual(t, len(statement.parameters(&fields{rest: body})), querylog.MaxParameterBytes)

		if h, err := readHello(bytes.NewReader(body)); err == nil {
			require.Less(t, len(h.user), maxLoginBytes)
		}
		appendColumn(nil, body)
	})
}
