package upgrade_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/e2e/cubbytest"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

// reading is a statement, or a Mongo command in Extended JSON, and the rows that it gave as text.
type reading struct {
	Ask  string
	Rows []string
}

// read takes readings over one connection. SQL runs in a transaction that is rolled back, so a
// statement may write in order to see a trigger work.
func read(t *testing.T, url string, asks ...string) []reading {
	t.Helper()
	if strings.HasPrefix(url, "mongodb") {
		return readMongo(t, url, asks)
	}
	db, err := cubbytest.OpenSQL(url)
	require.NoError(t, err)
	defer db.Close()
	tx, err := db.BeginTx(t.Context(), nil)
	require.NoError(t, err)
	defer tx.Rollback()
	var readings []reading
	for _, ask := range asks {
		rows, err := tx.QueryContext(t.Context(), ask)
		require.NoError(t, err, ask)
		readings = append(readings, reading{Ask: ask, Rows: rowsAsText(t, rows)})
	}
	return readings
}

// assertContents takes the same readings again.
func assertContents(t *testing.T, want []reading, url string) {
	t.Helper()
	require.NotEmpty(t, want)
	var asks []string
	for _, r := range want {
		asks = append(asks, r.Ask)
	}
	assert.Equal(t, want, read(t, url, asks...))
}

// rowsAsText reads all of the rows and closes them. It spells NULL as \N.
func rowsAsText(t *testing.T, rows *sql.Rows) []string {
	t.Helper()
	defer rows.Close()
	columns, err := rows.Columns()
	require.NoError(t, err)
	values := make([]sql.NullString, len(columns))
	targets := make([]any, len(columns))
	for i := range values {
		targets[i] = &values[i]
	}
	var lines []string
	for rows.Next() {
		require.NoError(t, rows.Scan(targets...))
		cells := make([]string, len(values))
		for i, value := range values {
			cells[i] = `\N`
			if value.Valid {
				cells[i] = value.String
			}
		}
		lines = append(lines, strings.Join(cells, " | "))
	}
	require.NoError(t, rows.Err())
	return lines
}

func readMongo(t *testing.T, url string, asks []string) []reading {
	t.Helper()
	address, err := dburl.Parse(url)
	require.NoError(t, err)
	client, err := testserver.DialMongo(t.Context(), url)
	require.NoError(t, err)
	defer func() { assert.NoError(t, client.Disconnect(context.Background())) }()
	var readings []reading
	for _, ask := range asks {
		readings = append(readings, reading{Ask: ask, Rows: runCommand(t, client.Database(address.Database), ask)})
	}
	return readings
}

// runCommand gives the documents that a command finds, in canonical Extended JSON, which keeps
// types and the order of fields. For a write that is refused, it gives the codes.
func runCommand(t *testing.T, db *mongo.Database, text string) []string {
	t.Helper()
	var command bson.D
	require.NoError(t, bson.UnmarshalExtJSON([]byte(text), false, &command), text)
	var reply struct {
		Cursor struct {
			FirstBatch []bson.Raw `bson:"firstBatch"`
		}
	}
	err := db.RunCommand(t.Context(), command).Decode(&reply)
	if refused, ok := errors.AsType[mongo.WriteException](err); ok {
		return []string{fmt.Sprint("refused with ", refused.ErrorCodes())}
	}
	require.NoError(t, err, text)
	var documents []string
	for _, document := range reply.Cursor.FirstBatch {
		spelt, err := bson.MarshalExtJSON(document, true, false)
		require.NoError(t, err)
		documents = append(documents, string(spelt))
	}
	return documents
}

// ledgerRow is a row of the ledger: its time, and the text of its other cells.
type ledgerRow struct{ At, Text string }

var (
	rowWithTime = regexp.MustCompile(`(?s)<time datetime="([^"]+)".*?</time>(.*?)</tr>`)
	htmlTag     = regexp.MustCompile(`<[^>]*>`)
)

// readLedger reads the Packs page, since no API shows the ledger.
func readLedger(t *testing.T, browser cubbytest.Client) []ledgerRow {
	t.Helper()
	page := browser.Get("/dashboard/database/packs").Want(t, 200).Body
	var rows []ledgerRow
	for _, match := range rowWithTime.FindAllStringSubmatch(page, -1) {
		text := html.UnescapeString(htmlTag.ReplaceAllString(match[2], " "))
		rows = append(rows, ledgerRow{At: match[1], Text: strings.Join(strings.Fields(text), " ")})
	}
	require.NotEmpty(t, rows, page)
	return rows
}
