package postgres

import (
	"bytes"
	"context"
	"errors"
	"io"
	"sync/atomic"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

// endOfRows stands alone on the line after a COPY's last row.
const endOfRows = `\.`

func (l *loader) copyRows(ctx context.Context, statement string) error {
	data := &copyData{script: l.script}
	err := l.within(ctx, l.source.StatementLimit, func(ctx context.Context) error {
		_, err := l.conn.PgConn().CopyFrom(ctx, data, statement)
		return err
	})
	// When reading the rows fails, the server's error only echoes that.
	if failure := data.failure.Load(); failure != nil {
		return *failure
	}
	return err
}

// copyData reads the rows that follow a COPY, up to the line that ends them.
type copyData struct {
	script *sqltext.Script
	// pending is the part of a row that has not been read yet.
	pending []byte
	// midRow is set while more of the same row follows pending.
	midRow bool
	ended  bool
	// failure is why reading stopped early, if it did. The driver reads on a goroutine of its own.
	failure atomic.Pointer[error]
}

func (c *copyData) Read(p []byte) (int, error) {
	n := 0
	for n < len(p) && !c.ended {
		if len(c.pending) == 0 {
			if err := c.nextRow(); err != nil {
				c.failure.Store(&err)
				return 0, err
			}
		}
		copied := copy(p[n:], c.pending)
		c.pending = c.pending[copied:]
		n += copied
	}
	if n == 0 {
		return 0, io.EOF
	}
	return n, nil
}

// nextRow sets pending, or ended if there are no more rows.
func (c *copyData) nextRow() error {
	line, err := c.script.RawPiece()
	if errors.Is(err, io.EOF) {
		return engine.BadLine(c.script.Line, `the rows of this COPY do not end with \. The dump may be cut short.`)
	}
	if err != nil {
		return err
	}
	if !c.midRow && len(line) <= len(endOfRows+"\r\n") && string(bytes.TrimSpace(line)) == endOfRows {
		c.ended = true
		return nil
	}
	c.pending = line
	c.midRow = !bytes.HasSuffix(line, []byte("\n"))
	return nil
}
