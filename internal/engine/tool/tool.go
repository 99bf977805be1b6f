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

const (
	// maxComplaintBytes is how much of a program's standard error goes into a message.
	maxComplaintBytes = 2000
	// pipeGrace is how long a program's pipes may stay open after it has ended or been stopped.
	pipeGrace = time.Second
)

// Command is a program's arguments, and the variables that carry its secrets.
type Command struct {
	Name      string
	Args, Env []string
	Input     io.Reader
	// ServerVersion, unless zero, is the major version of a PostgreSQL server that the program must be able to read.
	ServerVersion int
}

// Read gives the program's output to read. It fails if either of them does.
func (c Command) Read(ctx context.Context, read func(io.Reader) error) error {
	path, err := c.find(ctx)
	if err != nil {
		return fault.New(fault.Unavailable, "%s is missing or too old where Cubby runs. Ask an admin.", c.Name).Because(err)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	cmd := exec.CommandContext(ctx, path, c.Args...)
	cmd.Env = append(program.Env(), c.Env...)
	cmd.Stdin = c.Input
	cmd.WaitDelay = pipeGrace
	running, err := start(c.Name, cmd)
	if err != nil {
		return err
	}
	err = read(running)
	stop()
	_ = running.wait() // Reading has reported what matters.
	return err
}

// process is a running program, and a reader of its output.
type process struct {
	name      string
	output    io.Reader
	complaint head
	// wait gives the same answer each time that it is called.
	wait func() error
	// ended is set once all the output has been read.
	ended bool
}

func start(name string, cmd *exec.Cmd) (*process, error) {
	output, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	p := &process{name: name, output: output, wait: sync.OnceValue(cmd.Wait)}
	cmd.Stderr = &p.complaint
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return p, nil
}

// Read ends with io.EOF only if the program succeeded, so that nobody takes half a dump for a whole one.
func (p *process) Read(buffer []byte) (int, error) {
	if p.ended {
		return 0, p.outcome()
	}
	n, err := p.output.Read(buffer)
	if errors.Is(err, io.EOF) {
		p.ended = true
		return n, p.outcome()
	}
	return n, err
}

// outcome waits for the program, and gives the error that ends its output.
func (p *process) outcome() error {
	err := p.wait()
	if _, failed := errors.AsType[*exec.ExitError](err); failed {
		complaint := strings.TrimSpace(string(p.complaint))
		// The lines after the first give the server's details, which may quote a row.
		firstLine, _, _ := strings.Cut(complaint, "\n")
		return fault.New(fault.Invalid, "%s failed: %s", p.name, cmp.Or(complaint, err.Error())).
			LoggedAs("%s failed with %s: %.300s", p.name, err, firstLine)
	}
	if err != nil {
		return err
	}
	return io.EOF
}

// head keeps the start of what is written to it.
type head []byte

func (h *head) Write(p []byte) (int, error) {
	room := maxComplaintBytes - len(*h)
	*h = append(*h, p[:min(len(p), room)]...)
	return len(p), nil
}
