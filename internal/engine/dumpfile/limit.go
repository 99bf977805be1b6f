package dumpfile

import (
	"io"

	"github.com/cubbydb/cubby/internal/base/fault"
)

// Limit fails once more than maxBytes have been read, unless that is zero.
func Limit(r io.Reader, maxBytes int64) io.Reader {
	if maxBytes == 0 {
		return r
	}
	return &limited{Reader: r, limit: maxBytes}
}

type limited struct {
	io.Reader
	read, limit int64
}

func (l *limited) Read(p []byte) (int, error) {
	n, err := l.Reader.Read(p)
	l.read += int64(n)
	if l.read > l.limit {
		return 0, TooLarge(l.limit)
	}
	return n, err
}

// TooLarge is the refusal of a dump past its limit.
func TooLarge(limit int64) error {
	return fault.New(fault.TooLarge,
		"The dump is larger than the limit of %d bytes, twice the account's storage, which also holds after decompression.", limit)
}
