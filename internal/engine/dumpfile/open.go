// Package dumpfile opens dumps as people really have them: compressed, zipped, or saved by Windows.
package dumpfile

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding/unicode"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

const bufferBytes = 256 << 10

// signs are how each engine's dumps begin.
var signs = map[engine.Kind]*regexp.Regexp{
	engine.Postgres: regexp.MustCompile(`^PGDMP|^(\s*--.*\n)*?\s*-- (PostgreSQL database|Adminer .* PostgreSQL)`),
	engine.MariaDB:  regexp.MustCompile(`^(\s*--.*\n)*?\s*(/\*M?!\d|-- ((MySQL|MariaDB) dump|phpMyAdmin|Adminer .* (MySQL|MariaDB)))`),
	engine.Mongo:    regexp.MustCompile(`^(\s*[\[{]|m\x{FFFD}\x{FFFD})`),
}

var unreadable = map[string]string{
	"SQLite format 3": "a SQLite database", "BZh": "compressed with bzip2", "\xfd7zXZ": "compressed with xz", "\x28\xb5\x2f\xfd": "compressed with zstd",
	"7z\xbc\xaf": "a 7-Zip archive", "toc.dat\x00": "in pg_dump's tar format",
}

// Open unpacks a file. maxBytes, unless zero, bounds what it expands to. seen is given those bytes as they are read.
func Open(file *os.File, kind engine.Kind, maxBytes int64, seen io.Writer) (source engine.Source, err error) {
	in := bufio.NewReaderSize(file, bufferBytes)
	if startsWith(in, "PK\x03\x04") {
		member, err := onlyMember(file)
		if err != nil {
			return source, err
		}
		in = bufio.NewReaderSize(explained{member}, bufferBytes)
	}
	var plain io.Reader = in
	if startsWith(in, "\x1f\x8b") {
		if plain, err = gzip.NewReader(in); err != nil {
			return source, damaged(err)
		}
	}
	source = engine.Source{Reader: bufio.NewReaderSize(io.TeeReader(Limit(explained{plain}, maxBytes), seen), bufferBytes), MaxBytes: maxBytes}
	decodeText(&source)
	return source, checkKind(source.Reader, kind)
}

func startsWith(in *bufio.Reader, prefix string) bool {
	start, _ := in.Peek(len(prefix))
	return string(start) == prefix
}

func onlyMember(file *os.File) (io.Reader, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(file, info.Size())
	if err != nil {
		return nil, damaged(err)
	}
	members := slices.DeleteFunc(archive.File, func(f *zip.File) bool {
		return f.FileInfo().IsDir() || strings.HasPrefix(f.Name, "__MACOSX/") || strings.HasPrefix(filepath.Base(f.Name), ".")
	})
	if len(members) != 1 {
		return nil, fault.New(fault.Invalid, "The zip file holds %d files. It must hold one dump.", len(members))
	}
	member, err := members[0].Open()
	if err != nil {
		return nil, damaged(err)
	}
	return member, nil
}

// decodeText goes by a byte-order mark. A dump starts with an ASCII character, so a zero byte gives away UTF-16 without one.
func decodeText(source *engine.Source) {
	start, _ := source.Peek(4)
	switch {
	case len(start) < 4:
	case startsWith(source.Reader, "\uFEFF"):
		_, _ = source.Discard(len("\uFEFF"))
		source.Transcoded = true
	case start[0] >= 0xFE && start[1] >= 0xFE, (start[0] == 0) != (start[1] == 0) && (start[2] == 0) != (start[3] == 0):
		order := unicode.LittleEndian
		if start[0] == 0 {
			order = unicode.BigEndian
		}
		source.Reader = bufio.NewReaderSize(unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(source.Reader), bufferBytes)
		source.Transcoded = true
	}
}

func checkKind(in *bufio.Reader, want engine.Kind) error {
	start, err := in.Peek(4096)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	for prefix, what := range unreadable {
		if bytes.HasPrefix(start, []byte(prefix)) {
			return fault.New(fault.Invalid, "This file is %s, which Cubby does not read. Send a dump, plain or in gzip or zip.", what)
		}
	}
	for kind, sign := range signs {
		if kind != want && sign.Match(start) {
			return fault.New(fault.Invalid, "This is a %s dump, and the database is %s.", kind.Title(), want.Title())
		}
	}
	if len(bytes.TrimSpace(start)) == 0 && errors.Is(err, io.EOF) {
		return fault.New(fault.Invalid, "The dump is empty.")
	}
	return nil
}

func damaged(err error) error {
	return fault.New(fault.Invalid, "The file is damaged or cut short: %s.", err)
}

// explained blames the file for what a decompressor cannot read.
type explained struct{ io.Reader }

func (e explained) Read(p []byte) (int, error) {
	n, err := e.Reader.Read(p)
	if _, told := errors.AsType[*fault.Error](err); err != nil && !errors.Is(err, io.EOF) && !told {
		err = damaged(err)
	}
	return n, err
}

// Limit fails once more than maxBytes have been read, unless that is zero.
func Limit(r io.Reader, maxBytes int64) io.Reader {
	if maxBytes == 0 {
		return r
	}
	return &limited{r, maxBytes, maxBytes}
}

type limited struct {
	io.Reader
	left, limit int64
}

func (l *limited) Read(p []byte) (int, error) {
	n, err := l.Reader.Read(p)
	if l.left -= int64(n); l.left < 0 {
		return 0, TooLarge(l.limit)
	}
	return n, err
}

// TooLarge is the refusal of a dump past its limit.
func TooLarge(limit int64) error {
	return fault.New(fault.TooLarge, "The dump is larger than the limit of %d bytes, twice the account's storage, which also holds after decompression.", limit)
}
