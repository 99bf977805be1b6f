package postgres

import (
	"bytes"
	"errors"
	"io"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

// endOfRows stands alone on the line after a COPY's last row.
const endOfRows = `\.`

// copyData reads the rows that follow a COPY, up to the line that ends them.
type copyData struct {
	script *sqltext.Script
	// pending is the part of a row that has not been read yet.
	pending []byte
	ended   bool
	// failure is why reading stopped early, if it did.
	failure error
}

func (c *copyData) Read(p []byte) (int, error) {
	n := 0
	for n < len(p) && !c.ended {
		if len(c.pending) == 0 {
			if err := c.nextRow(); err != nil {
				c.failure = err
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
	line, err := c.script.RawLine()
	if errors.Is(err, io.EOF) {
		return engine.BadLine(c.script.Line, `the rows of this COPY do not end with \. The dump may be cut short.`)
	}
	if err != nil {
		return err
	}
	if len(line) <= len(endOfRows+"\r\n") && string(bytes.TrimSpace(line)) == endOfRows {
		c.ended = true
		return nil
	}
	c.pending = line
	return nil
}
