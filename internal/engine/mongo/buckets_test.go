package mongo_test

import (
	"bufio"
	"bytes"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	seriesOptions = `"timeseries":{"timeField":"at"}`
	bucket        = `{"_id":1,"control":{"version":1}}`
	measurement   = `{"at":1,"n":2}`
	beforeRawData = "8.0.4"
	withRawData   = "8.3.0"
)

// series is a database whose only collection is the time series c.
func series(oneBucket, oneMeasurement string) script {
	return func(verb, collection string, command bson.Raw) string {
		asksForBuckets := collection == "system.buckets.c" || !command.Lookup("rawData").IsZero()
		if verb == "find" && asksForBuckets {
			return cursorOf(oneBucket)
		}
		measured := scripted{kind: "timeseries", options: seriesOptions, documents: []string{oneMeasurement}}
		return measured.answer(verb, collection, command)
	}
}

// toolArchive spells an archive of the collection c by mongodump's specification. Its documents are filed under runName.
func toolArchive(t *testing.T, tool, metadata, runName string, documents ...string) []byte {
	const magic, terminator = "\x6d\xe2\x99\x81", "\xff\xff\xff\xff"
	archive := slices.Concat(
		[]byte(magic),
		parse(t, `{"version": "0.1", "tool_version": %q}`, tool),
		parse(t, `{"db": "other", "collection": "c", "metadata": %q}`, metadata),
		[]byte(terminator),
		parse(t, `{"db": "other", "collection": %q}`, runName),
	)
	for _, document := range documents {
		archive = append(archive, parse(t, "%s", document)...)
	}
	end := parse(t, `{"db": "other", "collection": %q, "EOF": true}`, runName)
	return slices.Concat(archive, []byte(terminator), end, []byte(terminator))
}

func (s *scriptedServer) importArchive(t *testing.T, archive []byte) error {
	_, err := s.engine.Load(t.Context(), scriptedAccess, engine.Source{Reader: bufio.NewReader(bytes.NewReader(archive))})
	return err
}

func TestATimeSeriesTravelsAsBucketsBetweenAnyTwoVersions(t *testing.T) {
	t.Parallel()
	runNames := map[string]string{beforeRawData: "system.buckets.c", withRawData: "c"}
	inserts := map[string]string{
		beforeRawData: `{"insert":"system.buckets.c","documents":[` + bucket + `]}`,
		withRawData:   `{"insert":"c","rawData":true,"documents":[` + bucket + `]}`,
	}
	for from, runName := range runNames {
		own := newScriptedVersion(t, from, series(bucket, measurement)).dump(t).archive
		run := parse(t, `{"db": "shop", "collection": %q, "EOF": false, "CRC": {"$numberLong": "0"}}`, runName)
		assert.Contains(t, string(own), string(run)+string(parse(t, bucket)), "mongorestore looks for the buckets there")

		mongodumps := toolArchive(t, "100.13.0", `{"options": {`+seriesOptions+`}}`, runName, bucket)
		for to, insert := range inserts {
			for _, archive := range [][]byte{own, mongodumps} {
				target := newScriptedVersion(t, to, readsBack())
				require.NoError(t, target.importArchive(t, archive))
				assert.Contains(t, target.changesSoFar(), insert, "from %s to %s", from, to)
			}
		}
	}
}

func TestATimeSeriesIsProvedByItsBuckets(t *testing.T) {
	t.Parallel()
	b := newScriptedServer(t, series(bucket, measurement)).dump(t)
	for copied, equal := range map[string]bool{bucket: true, `{"_id":1}`: false} {
		taken, err := newScriptedServer(t, series(copied, measurement)).engine.Fingerprint(t.Context(), scriptedAccess)
		require.NoError(t, err)
		assert.Equal(t, equal, engine.Compare(b.Fingerprint, taken, nil).Equal())
	}
}

func TestAServersNotesOnATimeSeriesAreNoPartOfItsProof(t *testing.T) {
	t.Parallel()
	const note = "app_metadata=(timeseriesBucketsMayHaveMixedSchemaData=true)"
	stored := func(config string) scripted {
		storage := fmt.Sprintf(`,"storageEngine":{"wiredTiger":{"configString":%q}}`, config)
		return scripted{kind: "timeseries", options: seriesOptions + storage}
	}
	fingerprint := func(config string) engine.Fingerprint {
		taken, err := newScriptedServer(t, stored(config).answer).engine.Fingerprint(t.Context(), scriptedAccess)
		require.NoError(t, err)
		return taken
	}
	plain := scripted{kind: "timeseries", options: seriesOptions}.dump(t).Fingerprint
	assert.True(t, engine.Compare(plain, fingerprint(note), nil).Exact())
	compressed := fingerprint("block_compressor=zlib," + note)
	assert.False(t, engine.Compare(plain, compressed, nil).Equal())
	assert.True(t, engine.Compare(stored("block_compressor=zlib").dump(t).Fingerprint, compressed, nil).Exact())

	// The proof of a backup that holds measurements has the notes, as a plain collection's does.
	measured := scripted{options: stored(note).options}.dump(t).Fingerprint
	assert.True(t, engine.Compare(measured, fingerprint(note), nil).Exact())
}

func TestABackupThatHoldsMeasurementsIsRestoredAndProved(t *testing.T) {
	t.Parallel()
	target := newScriptedServer(t, readsBack())
	_, err := target.restore(t, backup{archive: toolArchive(t, "cubby", `{"options": {`+seriesOptions+`}}`, "c", `{"_id":1}`)})
	require.NoError(t, err)
	assert.Contains(t, target.changesSoFar(), `{"insert":"c","documents":[{"_id":1}]}`)

	// Such a backup's proof hashes each measurement with its fields sorted, which these already are.
	proof := scripted{options: seriesOptions, documents: []string{measurement}}.dump(t).Fingerprint
	var hash engine.RowHash
	document := parse(t, measurement)
	hash.Add(document[4 : len(document)-1])
	proof.Parts[1] = hash.Part("c")
	for copied, equal := range map[string]bool{`{"n":2,"at":1}`: true, `{"at":1,"n":3}`: false} {
		taken, err := newScriptedServer(t, series(bucket, copied)).engine.Fingerprint(t.Context(), scriptedAccess)
		require.NoError(t, err)
		assert.Equal(t, equal, engine.Compare(proof, taken, nil).Exact())
	}
}

func TestBucketsOfMixedTypesAreAnnouncedAndSentAgain(t *testing.T) {
	t.Parallel()
	var refused atomic.Bool
	target := newScriptedServer(t, func(verb, _ string, _ bson.Raw) string {
		if verb == "insert" && !refused.Swap(true) {
			return `{"ok": 1, "n": 1, "writeErrors": [{"index": 1, "code": 408, "errmsg": "mixed"}]}`
		}
		return ""
	})
	archive := toolArchive(t, "100.13.0", `{"options": {`+seriesOptions+`}}`, "system.buckets.c", `{"_id":1}`, `{"_id":2}`)
	require.NoError(t, target.importArchive(t, archive))
	assert.Equal(t, []string{
		`{"collMod":"c","timeseriesBucketsMayHaveMixedSchemaData":true}`,
		`{"insert":"system.buckets.c","documents":[{"_id":2}]}`,
	}, target.changesSoFar()[3:])
}

func TestBucketsGoOnlyIntoANewTimeSeries(t *testing.T) {
	archive := toolArchive(t, "100.13.0", `{"options": {`+seriesOptions+`}}`, "system.buckets.c", bucket)
	existing := newScriptedServer(t, series(bucket, measurement))
	assert.ErrorContains(t, existing.importArchive(t, archive), "a database that lacks it")
	assert.Empty(t, existing.changesSoFar())

	_, err := newDatabase(t, onBundled(t)).load(t.Context(), bytes.NewReader(archive), engine.Source{Own: true})
	assert.ErrorContains(t, err, "The collection c cannot be loaded")
}

func TestAnImportKeepsEachKindOfDefinitionAndDropsWhatServersRefuse(t *testing.T) {
	t.Parallel()
	const clustered = `"clusteredIndex":{"v":2,"key":{"_id":1},"name":"k","unique":true}`
	const hidden = `"key":{"a":1},"name":"a","hidden":true`
	for metadata, want := range map[string][]string{
		`{"options": {` + clustered + `, "expireAfterSeconds": 9}, "indexes": [{"name": "k", "clustered": true}]}`: {
			`{"create":"c",` + clustered + `}`, `{"collMod":"c","expireAfterSeconds":9}`,
		},
		`{"options": {"capped": true, "size": 256, "autoIndexId": true}, "indexes": [{"v": 1, "ns": "other.c", ` + hidden + `}]}`: {
			`{"create":"c","capped":true,"size":256}`,
			`{"createIndexes":"c","indexes":[{` + hidden + `}],"ignoreUnknownIndexOptions":true}`,
		},
	} {
		target := newScriptedServer(t, readsBack())
		require.NoError(t, target.importArchive(t, toolArchive(t, "r3.6.0", metadata, "c")))
		assert.Equal(t, want, target.changesSoFar())
	}
}

func TestARoleReachesOnlyItsOwnBucketsAndOnlyToCopyThem(t *testing.T) {
	t.Parallel()
	const buckets = `{"resource":{"db":"shop","system_buckets":""},"actions":[%s]}`
	for mode, want := range map[engine.Mode]string{
		engine.Writable: `"bypassDocumentValidation"]},` + fmt.Sprintf(buckets, `"find","insert"`) + `]`,
		engine.NoGrowth: `"remove"]},` + fmt.Sprintf(buckets, `"find"`) + `]`,
		engine.Locked:   `"privileges":[],"roles":[]`,
	} {
		var role atomic.Value
		server := newScriptedServer(t, func(verb, _ string, command bson.Raw) string {
			switch verb {
			case "createRole":
				role.Store(fmt.Sprintf(`{"privileges": %s, "roles": %s}`, command.Lookup("privileges"), command.Lookup("roles")))
			case "rolesInfo":
				return fmt.Sprintf(`{"ok": 1, "roles": [%s]}`, role.Load())
			case "usersInfo":
				return `{"ok": 1, "users": [{"roles": [{"role": "shop", "db": "admin"}]}]}`
			}
			return ""
		})
		tenant := engine.Tenant{Database: "shop", User: "shop", Password: scriptedAccess.Password, Mode: mode}
		require.NoError(t, server.engine.Create(t.Context(), tenant))
		assert.Contains(t, strings.Join(server.changesSoFar(), ""), want)

		tenant.Mode = engine.Writable
		drift, err := server.engine.Inspect(t.Context(), tenant)
		require.NoError(t, err)
		assert.Equal(t, mode == engine.Writable, len(drift) == 0)
	}
}
