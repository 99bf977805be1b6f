package postgres

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

func encode(t testing.TB, message pgproto3.Message) []byte {
	encoded, err := message.Encode(nil)
	require.NoError(t, err)
	return encoded
}

// FuzzMessages gives the same bytes to everything that reads what a client or a server sent.
func FuzzMessages(f *testing.F) {
	columns := encode(f, &pgproto3.RowDescription{Fields: []pgproto3.FieldDescription{
		{Name: []byte("n"), DataTypeOID: pgtype.Int4OID, Format: pgtype.BinaryFormatCode},
	}})
	row := encode(f, &pgproto3.DataRow{Values: [][]byte{{0, 0, 0, 7}}})
	f.Add(append([]byte(emptyList), columns[headerBytes:]...), row[headerBytes:])

	startup := encode(f, &pgproto3.StartupMessage{
		ProtocolVersion: pgproto3.ProtocolVersion32,
		Parameters:      map[string]string{"options": `-c a=b\ c`},
	})
	f.Add([]byte{255, 255, 255, 255}, startup)

	f.Fuzz(func(t *testing.T, header, body []byte) {
		require.True(t, json.Valid(decoder{}.Row(header, body)))

		parameters := decoder{}.Parameters(body)
		require.Len(t, parameters.TypeOIDs, len(parameters.Values))

		if message, err := readSized(bytes.NewReader(body)); err == nil {
			require.Less(t, len(message), maxLoginBytes)
		}
		if settings, err := startupSettings(map[string]string{"options": string(body)}, gateway.ReadOnly); err == nil {
			require.Equal(t, "on", settings["default_transaction_read_only"])
		}
	})
}
