package gateway

import (
	"bufio"
	"bytes"
	"io"
)

// BufferBytes is the size of each of a relay's buffers.
const BufferBytes = 32 << 10

// flushFirst is a reader that flushes a writer before each read.
type flushFirst struct {
	from io.Reader
	to   *bufio.Writer
}

func (f flushFirst) Read(p []byte) (int, error) {
	if err := f.to.Flush(); err != nil {
		return 0, err
	}
	return f.from.Read(p)
}

// Pipe is one direction of a relay. What was written goes out just before the next wait for
// input, so messages travel in bulk and none is held back.
func Pipe(from io.Reader, to io.Writer) (*bufio.Reader, *bufio.Writer) {
	writer := bufio.NewWriterSize(to, BufferBytes)
	return bufio.NewReaderSize(flushFirst{from: from, to: writer}, BufferBytes), writer
}

// Take reads n bytes, which are valid until the next read. It allocates only for more than the
// buffer holds, and then no faster than they arrive.
func Take(r *bufio.Reader, n int) ([]byte, error) {
	if n <= r.Size() {
		taken, err := r.Peek(n)
		_, _ = r.Discard(len(taken))
		return taken, err
	}
	var large bytes.Buffer
	_, err := io.CopyN(&large, r, int64(n))
	return large.Bytes(), err
}

// Stream copies n bytes without holding them.
func Stream(w *bufio.Writer, r *bufio.Reader, n int) error {
	for n > 0 {
		// Peek waits for input, so taking what is buffered cannot fail.
		if _, err := r.Peek(1); err != nil {
			return err
		}
		part, _ := Take(r, min(n, r.Buffered()))
		if _, err := w.Write(part); err != nil {
			return err
		}
		n -= len(part)
	}
	return nil
}
