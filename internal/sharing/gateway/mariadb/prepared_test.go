package mariadb

import (
	"bufio"
	"bytes"
	"io"
	"testing"

	"github.com/go-mysql-org/go-mysql/mysql"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLongDataIsLoggedHoweverOftenAStatementRuns(t *testing.T) {
	const statementID = 1
	statement := &prepared{parameterCount: 1, sentAhead: map[uint64][]byte{}}
	r := &relay{toServer: bufio.NewWriter(io.Discard), prepared: map[uint64]*prepared{statementID: statement}}
	value := bytes.Repeat([]byte("x"), maxValueBytes)
	longData := append([]byte{mysql.COM_STMT_SEND_LONG_DATA, statementID, 0, 0, 0, 0, 0}, value...)
	const noNulls = 0
	execute := append(make([]byte, executeOptionsBytes), noNulls, typesFollow, mysql.MYSQL_TYPE_BLOB, 0)

	// The connection has room for one such value, so each run must give it back.
	const otherStatements = maxPreparedBytes - maxValueBytes
	r.preparedBytes = otherStatements
	for run := range 3 {
		require.NoError(t, r.sendAhead(longData))
		logged := r.takeParameters(statement, &fields{rest: execute})
		assert.True(t, bytes.Contains(logged, value), "run %d logged %d bytes", run, len(logged))
	}
	assert.Equal(t, otherStatements, r.preparedBytes)
}
