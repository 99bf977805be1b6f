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

// Conn is one connection to a database, with records in a table or collection called "notes".
// It never reconnects, so a test can tell when the server has ended it.
type Conn interface {
	// Write adds about that much text, which does not compress, in records of up to 100 kB.
	Write(bytes int) error
	Count() (int, error)
	// ReadAll fetches every record in one statement.
	ReadAll() error
	// Bodies is ReadAll for a test that wants each record's text. They come in no fixed order.
	Bodies() ([]string, error)
	// Empty removes the records and frees their space, as an over-quota tenant may.
	Empty() error
	Close()
}

const (
	recordBytes = 100_000
	// patience is how long Eventually waits, and pollInterval how often it looks.
	patience     = time.Minute
	pollInterval = 100 * time.Millisecond
)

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
	if err != nil {
		return false
	}
	conn.Close()
	return true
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
	deadline := time.Now().Add(patience)
	for !holds() {
		require.True(t, time.Now().Before(deadline), "gave up waiting until %s", what)
		time.Sleep(pollInterval)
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
