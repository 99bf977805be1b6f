package mongo_test

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/enginetest"
)

func TestABackupOfTheFirstReleaseLoads(t *testing.T) {
	onEachServer(t, func(t *testing.T, s *enginetest.Suite) {
		file, err := os.ReadFile("../../e2e/upgrade/testdata/format1/data/backups/01MA877XN2VZWY0RH307JMQWKZ.gz")
		require.NoError(t, err)
		archive, err := gzip.NewReader(bytes.NewReader(file))
		require.NoError(t, err)
		d := newDatabase(t, s)
		loaded, err := d.load(t.Context(), archive, engine.Source{Own: true})
		require.NoError(t, err)
		assert.Empty(t, loaded.Omitted)
		assert.Equal(t, 3, d.count(t, "items"))
		_, err = d.Collection("items").InsertOne(t.Context(), bson.M{"name": ""})
		assert.ErrorContains(t, err, "E11000", "the unique index is there")
	})
}

func TestADamagedBackupDoesNotLoad(t *testing.T) {
	onEachServer(t, func(t *testing.T, s *enginetest.Suite) {
		d := newDatabase(t, s)
		d.run(t, `{"insert": "c", "documents": [{"_id": 1, "v": "secret"}]}`)
		whole := d.dump(t).archive
		for name, damaged := range map[string][]byte{
			"one letter":     bytes.Replace(whole, []byte("secret"), []byte("secrex"), 1),
			"no last run":    whole[:bytes.Index(whole, []byte("secret"))+len("secret\x00\x00\xff\xff\xff\xff")],
			"half of a run":  whole[:len(whole)-1],
			"nothing at all": nil,
		} {
			d.empty(t)
			_, err := d.load(t.Context(), bytes.NewReader(damaged), engine.Source{Own: true})
			assert.ErrorContains(t, err, "damaged", name)
		}
	})
}

func TestAnImportNamesItsFirstBadLineAndLogsOnlyACode(t *testing.T) {
	onEachServer(t, func(t *testing.T, s *enginetest.Suite) {
		// The duplicate is in a batch that is still on its way when the reader meets the syntax error.
		file := `{"_id": "secret"}` + "\n" + `{"_id": "secret"}` + "\n" + strings.Repeat("{}\n", 998) + "{,}"
		_, err := newDatabase(t, s).load(t.Context(), strings.NewReader(file), engine.Source{Collection: "c"})
		assert.ErrorContains(t, err, "Line 2: E11000")
		assert.Equal(t, "the server refused line 2 of the dump, with code 11000", fault.ForLog(err))
	})
}

func TestSizesKeepUpWithALoad(t *testing.T) {
	onEachServer(t, func(t *testing.T, s *enginetest.Suite) {
		d := newDatabase(t, s)
		file, feed := io.Pipe()
		defer feed.Close()
		outcome := d.loadMeanwhile(t.Context(), d.access(), file)
		for range 1000 {
			_, err := fmt.Fprintf(feed, `{"v": %q}`, secret.Token())
			require.NoError(t, err)
		}
		require.Eventually(t, func() bool {
			sizes, err := s.Engine.Sizes(t.Context(), []string{d.Name()})
			return assert.NoError(t, err) && sizes[d.Name()] > 50_000
		}, time.Minute, 20*time.Millisecond)
		require.NoError(t, feed.Close())
		require.NoError(t, <-outcome)
		assert.Equal(t, 1000, d.count(t, "c"))
	})
}

// loadMeanwhile imports JSON into the collection c.
func (d database) loadMeanwhile(ctx context.Context, as engine.Access, file io.Reader) <-chan error {
	d.tenant.User, d.tenant.Password = as.User, as.Password
	outcome := make(chan error, 1)
	go func() {
		_, err := d.load(ctx, file, engine.Source{Collection: "c"})
		outcome <- err
	}()
	return outcome
}

func TestALoadThatIsEndedWritesNothingMore(t *testing.T) {
	s := onBundled(t)
	d := newDatabase(t, s)
	d.run(t, `{"create": "c"}`)
	guest := d.guest(t, s)
	stored := d.table(t)
	stored.stallWrites(t)
	disconnect := func() {
		d.tenant = s.Rotate(t, d.tenant)
		require.NoError(t, s.Engine.Disconnect(t.Context(), d.tenant))
		assert.False(t, stored.hasStalledWrite(t))
	}

	outcome := d.loadMeanwhile(t.Context(), guest, strings.NewReader("{}"))
	stored.awaitStalledWrite(t)
	require.NoError(t, s.Engine.Dismiss(t.Context(), d.tenant, guest.User))
	require.False(t, stored.hasStalledWrite(t), "the guest's insert is still on its way")
	require.Error(t, <-outcome)

	ctx, cancel := context.WithCancel(t.Context())
	outcome = d.loadMeanwhile(ctx, d.access(), strings.NewReader("{}"))
	stored.awaitStalledWrite(t)
	cancel()
	require.ErrorIs(t, <-outcome, context.Canceled)
	disconnect()

	_, err := d.load(t.Context(), strings.NewReader("\n{}"), engine.Source{Collection: "c", StatementLimit: 300 * time.Millisecond})
	assert.Equal(t, engine.TooSlow(2, 300*time.Millisecond), err)
	disconnect()

	stored.resumeWrites(t)
	assert.Zero(t, d.fingerprint(t).Parts[0].Rows)
}

func TestDisconnectEndsAWriteThatIsStillLookingForItsDocuments(t *testing.T) {
	s := onBundled(t)
	d := newDatabase(t, s)
	d.run(t, `{"create": "c"}`)
	stored := d.table(t)
	stored.exec(t, "BEGIN; LOCK "+stored.name)
	defer stored.resumeWrites(t)
	outcome := make(chan error, 1)
	go func() { outcome <- d.Collection("c").FindOneAndDelete(t.Context(), bson.D{}).Err() }()
	stored.awaitStalledWrite(t)

	require.NoError(t, s.Engine.Disconnect(t.Context(), d.tenant))
	assert.False(t, stored.hasStalledWrite(t))
	assert.Error(t, <-outcome)
}

// archiveOf has one document, in the collection c.
func archiveOf(t *testing.T, document bson.D) []byte {
	const magic, terminator = "\x6d\xe2\x99\x81", "\xff\xff\xff\xff"
	encoded, err := bson.Marshal(document)
	require.NoError(t, err)
	return slices.Concat([]byte(magic), parse(t, `{}`), parse(t, `{"collection": "c", "metadata": "{}"}`), []byte(terminator),
		parse(t, `{"collection": "c", "EOF": true}`), encoded, []byte(terminator))
}

func TestABackupMayHoldALargerDocumentThanAnImport(t *testing.T) {
	t.Parallel()
	const size = 17 << 20
	archive := archiveOf(t, bson.D{{Key: "_id", Value: 1}, {Key: "v", Value: make([]byte, size)}})
	var inserted atomic.Int64
	target := newScriptedServer(t, func(_, _ string, command bson.Raw) string {
		inserted.Add(int64(len(command.Lookup("documents").Value)))
		return ""
	})
	_, err := target.engine.Load(t.Context(), scriptedAccess, engine.Source{Reader: bufio.NewReader(bytes.NewReader(archive))})
	require.ErrorContains(t, err, "more than 16 MiB")
	_, err = target.restore(t, backup{archive: archive})
	require.NoError(t, err)
	assert.Greater(t, inserted.Load(), int64(size))
}
