package cubbytest

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/secret"
)

// Engines lists the engines that tests run over.
var Engines = []string{"mariadb", "postgres", "mongo"}

// Conn is one connection to a database that keeps records in "notes". It never reconnects.
type Conn interface {
	// Write adds a record for each started 100 kB, of text that does not compress.
	Write(bytes int) error
	Count() (int, error)
	// ReadAll fetches every record in one statement.
	ReadAll() error
	// Empty removes the records and frees their space, as an over-quota tenant may.
	Empty() error
	Close()
}

const recordBytes = 100_000

// Dial logs in with a connection string, unchanged.
func Dial(url string) (Conn, error) {
	if strings.HasPrefix(url, "mongodb") {
		return dialMongo(url)
	}
	return dialSQL(url)
}

// Connect is Dial for a login that must work. The connection lasts as long as the test.
func Connect(t testing.TB, url string) Conn {
	t.Helper()
	conn, err := Dial(url)
	require.NoError(t, err)
	t.Cleanup(conn.Close)
	return conn
}

// LogsIn reports whether a connection string works.
func LogsIn(url string) bool {
	conn, err := Dial(url)
	if err == nil {
		conn.Close()
	}
	return err == nil
}

// Writes reports whether a new connection can add a record.
func Writes(url string) bool {
	conn, err := Dial(url)
	if err != nil {
		return false
	}
	defer conn.Close()
	return conn.Write(1) == nil
}

// Records counts the records over a new connection.
func Records(t testing.TB, url string) int {
	t.Helper()
	conn := Connect(t, url)
	defer conn.Close()
	n, err := conn.Count()
	require.NoError(t, err)
	return n
}

// Eventually waits for something that a background job does.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(100 * time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "gave up waiting until %s", what)
	}
}

func eachRecord(bytes int, write func(text string) error) error {
	for ; bytes > 0; bytes -= recordBytes {
		var text strings.Builder
		for text.Len() < min(bytes, recordBytes) {
			text.WriteString(secret.Token())
		}
		if err := write(text.String()); err != nil {
			return err
		}
	}
	return nil
}
