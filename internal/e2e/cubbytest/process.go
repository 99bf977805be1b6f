package cubbytest

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"syscall"
	"time"
)

const startTimeout = 2 * time.Minute

var setupLink = regexp.MustCompile(`http\S+/setup\?token=\w+`)

// Command is the binary with this Cubby's settings.
func (c *Cubby) Command(args ...string) *exec.Cmd {
	program := c.Release
	if program == "" {
		program = Binary()
	}
	cmd := exec.Command(program, args...)
	c.races.watch(cmd)
	cmd.Env = os.Environ()
	for name, value := range c.Settings {
		cmd.Env = append(cmd.Env, "CUBBY_"+name+"="+value)
	}
	return cmd
}

// Start runs `cubby serve` and waits until it is ready. If it exits, the error holds its output.
func (c *Cubby) Start() error {
	cmd := c.Command("serve")
	ready := c.output.expect("Cubby is ready")
	cmd.Stdout, cmd.Stderr = &c.output, &c.output
	cmd.WaitDelay = time.Second // After a kill, its children may hold the output open.
	if err := cmd.Start(); err != nil {
		return err
	}
	exited := make(chan struct{})
	c.process = cmd.Process
	c.exited = exited
	go func() {
		c.exitErr = cmd.Wait()
		close(exited)
	}()

	select {
	case <-ready:
		return nil
	case <-exited:
		return fmt.Errorf("cubby exited (%w):\n%s", c.exitErr, c.output.tail())
	case <-time.After(startTimeout):
		c.Kill()
		return errors.New("cubby did not become ready:\n" + c.output.tail())
	}
}

// Stop is Ctrl-C. It returns how the process ended.
func (c *Cubby) Stop() error { return c.end(syscall.SIGINT) }

// Kill is kill -9.
func (c *Cubby) Kill() { _ = c.end(syscall.SIGKILL) }

func (c *Cubby) end(signal os.Signal) error {
	if c.process == nil {
		return nil
	}
	_ = c.process.Signal(signal) // It may have exited already.
	<-c.exited
	return c.exitErr
}

// PID is the process's id.
func (c *Cubby) PID() int { return c.process.Pid }

// Output is all that every run has printed and logged.
func (c *Cubby) Output() string { return c.output.String() }

// SetupLink is the one-time link that the latest run printed, or empty.
func (c *Cubby) SetupLink() string { return setupLink.FindString(c.output.latest()) }

// Doctor runs `cubby doctor`, and gives its output and whether it found nothing.
func (c *Cubby) Doctor() (output string, healthy bool) {
	out, err := c.Command("doctor").CombinedOutput()
	return string(out), err == nil
}
