package dumpfile_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/dumpfile"
)

const dump = "INSERT INTO t VALUES ('é🙂');\n"

func gzipped(t *testing.T, content string) string {
	t.Helper()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, content)
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return packed.String()
}

// zipped stores files, by name, without compression.
func zipped(t *testing.T, files map[string]string) string {
	t.Helper()
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for name, content := range files {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store})
		require.NoError(t, err)
		_, err = io.WriteString(w, content)
		require.NoError(t, err)
	}
	require.NoError(t, archive.Close())
	return packed.String()
}

func utf16(t *testing.T, order unicode.Endianness, mark unicode.BOMPolicy) string {
	t.Helper()
	encoded, err := unicode.UTF16(order, mark).NewEncoder().String(dump)
	require.NoError(t, err)
	return encoded
}

func fileOf(t *testing.T, content string) *os.File {
	t.Helper()
	path := filepath.Join(t.TempDir(), "upload")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	file, err := os.Open(path)
	require.NoError(t, err)
	t.Cleanup(func() { _ = file.Close() })
	return file
}

// readAll gives the first error of opening a file and reading it to its end.
func readAll(t *testing.T, content string, kind engine.Kind, maxBytes int64) error {
	t.Helper()
	source, err := dumpfile.Open(fileOf(t, content), kind, maxBytes, io.Discard)
	if err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, source)
	return err
}

func TestEveryWrappingGivesTheSameText(t *testing.T) {
	fromAMac := map[string]string{"shop/": "", "shop/a.sql": dump, "shop/.DS_Store": "x", "__MACOSX/shop/a.sql": "x"}
	for name, c := range map[string]struct {
		content    string
		transcoded bool
	}{
		"plain":                   {content: dump},
		"gzip":                    {content: gzipped(t, dump)},
		"zip from a Mac":          {content: zipped(t, fromAMac)},
		"gzip in zip":             {content: zipped(t, map[string]string{"a.sql.gz": gzipped(t, dump)})},
		"UTF-8 with a mark":       {content: "\uFEFF" + dump, transcoded: true},
		"UTF-16LE in gzip":        {content: gzipped(t, utf16(t, unicode.LittleEndian, unicode.UseBOM)), transcoded: true},
		"UTF-16BE":                {content: utf16(t, unicode.BigEndian, unicode.UseBOM), transcoded: true},
		"UTF-16LE without a mark": {content: utf16(t, unicode.LittleEndian, unicode.IgnoreBOM), transcoded: true},
		"UTF-16BE without a mark": {content: utf16(t, unicode.BigEndian, unicode.IgnoreBOM), transcoded: true},
	} {
		source, err := dumpfile.Open(fileOf(t, c.content), engine.Postgres, 0, io.Discard)
		require.NoError(t, err, name)
		text, err := io.ReadAll(source)
		require.NoError(t, err, name)
		assert.Equal(t, dump, string(text), name)
		assert.Equal(t, c.transcoded, source.Transcoded, name)
	}
}

func TestADumpOpensOnlyForItsOwnEngine(t *testing.T) {
	for start, owner := range map[string]engine.Kind{
		"--\n-- PostgreSQL database dump\n":              engine.Postgres,
		"PGDMP\x01\x0e\x00":                              engine.Postgres,
		"/*M!999999\\- enable the sandbox mode */ \n":    engine.MariaDB,
		"-- MySQL dump 10.13  Distrib 8.0.36, for Linux": engine.MariaDB,
		` [{"a": 1}]`:                      engine.Mongo,
		"\x6d\xe2\x99\x81\x66\x00\x00\x00": engine.Mongo,
	} {
		for _, kind := range engine.Kinds {
			err := readAll(t, start, kind, 0)
			if kind == owner {
				assert.NoError(t, err, start)
				continue
			}
			assert.EqualError(t, err, "This is a "+owner.Title()+" dump, and the database is "+kind.Title()+".", start)
		}
	}
}

func TestAFileThatCannotBeReadSaysWhy(t *testing.T) {
	long := strings.Repeat(dump, 1000)
	longGzip, longZip := gzipped(t, long), zipped(t, map[string]string{"a.sql": long})
	for name, c := range map[string]struct{ content, want string }{
		"empty":              {"", "The dump is empty."},
		"blank in gzip":      {gzipped(t, " \r\n\n"), "The dump is empty."},
		"SQLite":             {"SQLite format 3\x00", "a SQLite database"},
		"tar in gzip":        {gzipped(t, "toc.dat\x00\x00"), "pg_dump's tar format"},
		"two dumps":          {zipped(t, map[string]string{"a.sql": dump, "b.sql": dump}), "holds 2 files"},
		"gzip's header cut":  {longGzip[:5], "damaged or cut short"},
		"gzip's end cut":     {longGzip[:len(longGzip)-1], "damaged or cut short"},
		"zip cut":            {longZip[:len(longZip)/2], "damaged or cut short"},
		"zip with a bad sum": {strings.Replace(longZip, "INSERT", "DELETE", 1), "damaged or cut short"},
	} {
		err := readAll(t, c.content, engine.Postgres, 0)
		assert.ErrorContains(t, err, c.want, name)
		assert.True(t, fault.Is(err, fault.Invalid), name)
	}
}

func TestTheLimitHoldsAfterDecompression(t *testing.T) {
	long := strings.Repeat(dump, 1000)
	packed := gzipped(t, long)
	assert.NoError(t, readAll(t, packed, engine.Postgres, int64(len(long))))
	for _, limit := range []int{len(packed), len(long) - 1} {
		assert.True(t, fault.Is(readAll(t, packed, engine.Postgres, int64(limit)), fault.TooLarge), limit)
	}
}

func TestProgressSeesTheUnpackedBytes(t *testing.T) {
	var seen strings.Builder
	source, err := dumpfile.Open(fileOf(t, gzipped(t, dump)), engine.MariaDB, 0, &seen)
	require.NoError(t, err)
	_, err = io.Copy(io.Discard, source)
	require.NoError(t, err)
	assert.Equal(t, dump, seen.String())
}
