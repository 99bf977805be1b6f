// Package tool runs an engine's own dump programs.
package tool

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/program"
)

const maxComplaintBytes = 2000

// Command is a program's arguments, and the variables that carry its secrets.
type Command struct {
	Name      string
	Args, Env []string
	Input     io.Reader
}

// Read gives the program's output to read. It fails if either of them does.
func (c Command) Read(ctx context.Context, read func(io.Reader) error) error {
	path, err := program.Find(c.Name)
	if err != nil {
		return fault.New(fault.Unavailable, "%s is not installed where Cubby runs. Ask an admin.", c.Name).Because(err)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	cmd := exec.CommandContext(ctx, path, c.Args...)
	var complaint head
	cmd.Env, cmd.Stdin, cmd.Stderr, cmd.WaitDelay = append(program.Env(), c.Env...), c.Input, &complaint, time.Second
	output, err := cmd.StdoutPipe()
	if err = cmp.Or(err, cmd.Start()); err != nil {
		return err
	}
	ended := false
	wait := sync.OnceValue(func() error {
		err := cmd.Wait()
		if _, exited := errors.AsType[*exec.ExitError](err); exited && ended {
			return fault.New(fault.Invalid, "%s failed: %s", c.Name, cmp.Or(strings.TrimSpace(string(complaint)), err.Error()))
		}
		return err
	})
	// The end of the output is an error if the program failed, so a reader never takes half a dump for a whole one.
	err = read(readerFunc(func(p []byte) (n int, err error) {
		if !ended {
			n, err = output.Read(p)
		}
		if ended = ended || errors.Is(err, io.EOF); ended {
			err = cmp.Or(wait(), io.EOF)
		}
		return n, err
	}))
	stop()
	_ = wait() // Reading has reported what matters.
	return err
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// head keeps the start of what is written to it.
type head []byte

func (h *head) Write(p []byte) (int, error) {
	*h = append(*h, p[:min(len(p), maxComplaintBytes-len(*h))]...)
	return len(p), nil
}
