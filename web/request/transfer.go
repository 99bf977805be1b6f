package request

import (
	"errors"
	"io"
	"time"

	"github.com/cubbydb/cubby/internal/base/fault"
)

// stallTimeout is how long an upload or a download may stand still. Its total time has no limit.
const stallTimeout = time.Minute

// transfer is an upload or a download. Each read moves the connection's deadline on.
type transfer struct {
	source      io.Reader
	setDeadline func(time.Time) error
}

func (t transfer) Read(b []byte) (int, error) {
	// This fails only if the connection is gone, and then the transfer fails too.
	_ = t.setDeadline(time.Now().Add(stallTimeout))
	n, err := t.source.Read(b)
	if err != nil && !errors.Is(err, io.EOF) {
		return n, fault.New(fault.Invalid, "The body ended early.").Because(err)
	}
	return n, err
}
