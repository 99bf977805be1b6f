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
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding/unicode"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

const (
	bufferBytes = 256 << 10
	// signatureBytes is how much of a dump is looked at to tell its kind.
	signatureBytes = 4096

	zipMagic      = "PK\x03\x04"
	gzipMagic     = "\x1f\x8b"
	byteOrderMark = "\uFEFF"
)

// unreadable maps how a file starts to what it is, for formats that are refused by name.
var unreadable = map[string]string{
	"SQLite format 3":  "a SQLite database",
	"BZh":              "compressed with bzip2",
	"\xfd7zXZ":         "compressed with xz",
	"\x28\xb5\x2f\xfd": "compressed with zstd",
	"7z\xbc\xaf":       "a 7-Zip archive",
	"toc.dat\x00":      "in pg_dump's tar format",
}

// Open unpacks a file, and refuses it if it is plainly no dump for the engine. maxBytes, unless zero,
// bounds what it expands to. seen is given those bytes as they are read.
func Open(file *os.File, kind engine.Kind, maxBytes int64, seen io.Writer) (engine.Source, error) {
	unpacked, err := unpack(file)
	if err != nil {
		return engine.Source{}, err
	}
	counted := io.TeeReader(Limit(explained{unpacked}, maxBytes), seen)
	text, transcoded := decodeText(bufio.NewReaderSize(counted, bufferBytes))
	if err := checkKind(text, kind); err != nil {
		return engine.Source{}, err
	}
	return engine.Source{Reader: text, Transcoded: transcoded, MaxBytes: maxBytes}, nil
}

// unpack undoes zip, gzip, or gzip within zip.
func unpack(file *os.File) (io.Reader, error) {
	in := bufio.NewReaderSize(file, bufferBytes)
	if startsWith(in, zipMagic) {
		member, err := onlyMember(file)
		if err != nil {
			return nil, err
		}
		in = bufio.NewReaderSize(explained{member}, bufferBytes)
	}
	if !startsWith(in, gzipMagic) {
		return in, nil
	}
	inflated, err := gzip.NewReader(in)
	if err != nil {
		return nil, damaged(err)
	}
	return inflated, nil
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
	members := slices.DeleteFunc(archive.File, isClutter)
	if len(members) != 1 {
		return nil, fault.New(fault.Invalid, "The zip file holds %d files. It must hold one dump.", len(members))
	}
	member, err := members[0].Open()
	if err != nil {
		return nil, damaged(err)
	}
	return member, nil
}

// isClutter is true of a folder, and of the hidden files that a desktop adds to a zip.
func isClutter(f *zip.File) bool {
	return f.FileInfo().IsDir() || strings.HasPrefix(f.Name, "__MACOSX/") || strings.HasPrefix(filepath.Base(f.Name), ".")
}

// decodeText drops a byte-order mark, and turns UTF-16 into UTF-8. It reports whether it did either.
func decodeText(in *bufio.Reader) (*bufio.Reader, bool) {
	start, err := in.Peek(4)
	if err != nil {
		return in, false // checkKind meets the error again.
	}
	if startsWith(in, byteOrderMark) {
		_, _ = in.Discard(len(byteOrderMark))
		return in, true
	}
	if !isUTF16([4]byte(start)) {
		return in, false
	}
	// A mark, if there is one, overrules this order.
	order := unicode.LittleEndian
	if start[0] == 0 {
		order = unicode.BigEndian
	}
	decoder := unicode.UTF16(order, unicode.UseBOM).NewDecoder()
	return bufio.NewReaderSize(decoder.Reader(in), bufferBytes), true
}

// isUTF16 looks for a byte-order mark, FE FF or FF FE. Without one it relies on a dump's starting in
// ASCII, where one byte of each pair is zero.
func isUTF16(start [4]byte) bool {
	marked := start[0] >= 0xFE && start[1] >= 0xFE
	oneIsZero := func(a, b byte) bool { return (a == 0) != (b == 0) }
	return marked || oneIsZero(start[0], start[1]) && oneIsZero(start[2], start[3])
}

func checkKind(in *bufio.Reader, want engine.Kind) error {
	start, err := in.Peek(signatureBytes)
	isWhole := errors.Is(err, io.EOF)
	if err != nil && !isWhole {
		return err
	}
	for prefix, what := range unreadable {
		if bytes.HasPrefix(start, []byte(prefix)) {
			return fault.New(fault.Invalid, "This file is %s, which Cubby does not read. Send a dump, plain or in gzip or zip.", what)
		}
	}
	for _, kind := range engine.Kinds {
		if kind != want && kind.Descriptor().DumpSignature.Match(start) {
			return fault.New(fault.Invalid, "This is a %s dump, and the database is %s.", kind.Title(), want.Title())
		}
	}
	if isWhole && len(bytes.TrimSpace(start)) == 0 {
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
	if err == nil || errors.Is(err, io.EOF) {
		return n, err
	}
	if _, isExplained := errors.AsType[*fault.Error](err); isExplained {
		return n, err
	}
	return n, damaged(err)
}
