package mongowire

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/x/bsonx/bsoncore"
)

var testLimits = Limits{Bytes: 4096, Depth: 5}

func marshal(t testing.TB, fields bson.D) []byte {
	t.Helper()
	document, err := bson.Marshal(fields)
	require.NoError(t, err)
	return document
}

func frame(op OpCode, parts ...[]byte) []byte {
	payload := slices.Concat(parts...)
	var header []byte
	for _, field := range []int32{int32(headerBytes + len(payload)), 7, 0, int32(op)} {
		header = bsoncore.AppendInt32(header, field)
	}
	return append(header, payload...)
}

func command(t testing.TB, body bson.D, sections ...[]byte) []byte {
	return frame(OpMsg, []byte{0, 0, 0, 0, sectionBody}, marshal(t, body), slices.Concat(sections...))
}

func legacyQuery(t testing.TB, namespace string, query bson.D) []byte {
	flags, skipAndLimit := make([]byte, flagsBytes), make([]byte, 8)
	return frame(OpQuery, flags, []byte(namespace+"\x00"), skipAndLimit, marshal(t, query))
}

func sequence(name string, documents ...[]byte) []byte {
	content := slices.Concat([]byte(name+"\x00"), slices.Concat(documents...))
	return append(bsoncore.AppendInt32([]byte{sectionSequence}, int32(lengthBytes+len(content))), content...)
}

func nested(depth int) bson.D {
	if depth == 1 {
		return bson.D{}
	}
	return bson.D{{Key: "a", Value: nested(depth - 1)}}
}

var insert = bson.D{{Key: "insert", Value: "notes"}, {Key: "$db", Value: "shop"}}

func TestSequencesJoinTheBody(t *testing.T) {
	note := marshal(t, bson.D{{Key: "n", Value: 1}})
	m, err := Read(bytes.NewReader(command(t, insert, sequence("documents", note, note))), testLimits)
	require.NoError(t, err)
	assert.Equal(t, "insert", m.Command())
	assert.Equal(t, "shop", m.Database)
	assert.EqualValues(t, 1, m.Body.Lookup("documents", "1", "n").Int32())
}

func brokenFrames(t testing.TB) map[string][]byte {
	whole := command(t, insert)
	return map[string][]byte{
		"truncated":      whole[:len(whole)-3],
		"oversized":      command(t, bson.D{{Key: "ping", Value: strings.Repeat("x", testLimits.Bytes)}}),
		"negative size":  append([]byte{255, 255, 255, 255}, whole[4:]...),
		"unknown opcode": frame(2012, whole[headerBytes:]),
		"unknown flag":   frame(OpMsg, []byte{4}, whole[headerBytes+1:]),
		"wrong checksum": frame(OpMsg, []byte{flagChecksum}, whole[headerBytes+1:], []byte{1, 2, 3, 4}),
		"two bodies":     command(t, insert, whole[headerBytes+flagsBytes:]),
		"no body":        frame(OpMsg, []byte{0, 0, 0, 0}, sequence("documents")),
		"short query":    frame(OpQuery, []byte{0, 0, 0, 0, 'a', 0}),
	}
}

func refusedFrames(t testing.TB) map[string][]byte {
	return map[string][]byte{
		"too deep":               command(t, nested(testLimits.Depth+1)),
		"too deep in a sequence": command(t, insert, sequence("documents", marshal(t, nested(testLimits.Depth)))),
		"two databases":          command(t, append(bson.D{{Key: "$db", Value: "other"}}, insert...)),
		"a key as a sequence":    command(t, insert, sequence("$db")),
		"legacy query":           legacyQuery(t, "shop.notes", insert),
	}
}

func TestBrokenFramesEndTheConnection(t *testing.T) {
	for name, message := range brokenFrames(t) {
		_, err := Read(bytes.NewReader(message), testLimits)
		assert.ErrorIs(t, err, ErrFraming, name)
	}
}

func TestRefusedContentLeavesTheConnectionUsable(t *testing.T) {
	for name, message := range refusedFrames(t) {
		stream := bytes.NewReader(append(message, command(t, insert)...))
		_, err := Read(stream, testLimits)
		require.IsType(t, &Error{}, err, name)
		_, err = Read(stream, testLimits)
		assert.NoError(t, err, name)
	}
}

// FuzzRead holds that whatever Read accepts is valid BSON, and is read the same when sent on.
func FuzzRead(f *testing.F) {
	f.Add(command(f, insert, sequence("documents", marshal(f, nested(2)))))
	f.Add(legacyQuery(f, "admin.$cmd", bson.D{{Key: "isMaster", Value: 1}}))
	for _, seeds := range []map[string][]byte{brokenFrames(f), refusedFrames(f)} {
		for _, seed := range seeds {
			f.Add(seed)
		}
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		m, err := Read(bytes.NewReader(input), testLimits)
		if err != nil {
			return
		}
		require.NoError(t, m.Body.Validate())
		var relayed bytes.Buffer
		require.NoError(t, WriteCommand(&relayed, m.Body))
		again, err := Read(&relayed, Limits{Bytes: relayed.Len(), Depth: testLimits.Depth})
		require.NoError(t, err)
		require.Equal(t, m.Body, again.Body)
	})
}
