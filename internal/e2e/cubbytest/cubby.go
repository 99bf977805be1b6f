// Package cubbytest runs the real binary for tests, and talks to it as its users do.
package cubbytest

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/supervisor"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

// AdminPassword is that of the user "admin", unless Settings clears ADMIN_PASSWORD.
const AdminPassword = "the admin's password"

const startTimeout = 2 * time.Minute

// portSettings each get a free port, so that Cubbies can run side by side.
var portSettings = []string{"MARIADB_PORT", "POSTGRES_PORT", "MONGO_PORT", "GATEWAY_MARIADB_PORT", "GATEWAY_POSTGRES_PORT", "GATEWAY_MONGO_PORT"}

var setupLink = regexp.MustCompile(`http\S+/setup\?token=\w+`)

// Settings are environment variables without the CUBBY_ prefix. An empty value unsets one.
type Settings map[string]string

// Cubby is one `cubby serve` on a data directory of its own.
type Cubby struct {
	URL  string
	Data string
	// Settings may be changed between a stop and a start.
	Settings Settings

	output  output
	process *os.Process
	exited  chan struct{}
	exitErr error

	adminOnce sync.Once
	admin     *User
}

// New prepares a Cubby without starting it.
func New(settings Settings) (*Cubby, error) {
	data, err := testserver.MakeTempDir()
	if err != nil {
		return nil, err
	}
	c := &Cubby{Data: data, Settings: Settings{"DATA": data, "ADMIN_PASSWORD": AdminPassword, "RATE_LIMIT": "1000000", "SPARES": "1"}}
	for _, name := range append([]string{"LISTEN"}, portSettings...) {
		port, err := supervisor.FreePort("127.0.0.1")
		if err != nil {
			return nil, err
		}
		c.Settings[name] = strconv.Itoa(port)
	}
	c.Settings["LISTEN"] = "127.0.0.1:" + c.Settings["LISTEN"]
	maps.Copy(c.Settings, settings)
	c.URL = "http://" + c.Settings["LISTEN"]
	return c, nil
}

// Launch starts a Cubby for TestMain, where one that does not start ends the run.
func Launch(settings Settings) *Cubby {
	c, err := New(settings)
	if err == nil {
		err = c.Start()
	}
	if err != nil {
		panic(err)
	}
	return c
}

// Start starts a Cubby that lasts as long as the test, and shows its output if the test fails.
func Start(t testing.TB, settings Settings) *Cubby {
	t.Helper()
	c, err := New(settings)
	require.NoError(t, err)
	t.Cleanup(func() {
		c.Close()
		if t.Failed() {
			t.Log(c.output.tail())
		}
	})
	require.NoError(t, c.Start())
	return c
}

// Command is the binary with this Cubby's settings.
func (c *Cubby) Command(args ...string) *exec.Cmd {
	cmd := exec.Command(Binary(), args...)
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
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &c.output, &c.output, time.Second
	if err := cmd.Start(); err != nil {
		return err
	}
	exited := make(chan struct{})
	c.process, c.exited = cmd.Process, exited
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

// Close stops Cubby and deletes its data.
func (c *Cubby) Close() {
	_ = c.Stop()
	_ = os.RemoveAll(c.Data)
}

// PID is the process's id.
func (c *Cubby) PID() int { return c.process.Pid }

// Output is all that every run has printed and logged.
func (c *Cubby) Output() string { return c.output.String() }

// SetupLink is the one-time link that the latest run printed, or empty.
func (c *Cubby) SetupLink() string { return setupLink.FindString(c.output.latest()) }

// KillServer is kill -9 for the local "store", "postgres" or "mariadb".
func (c *Cubby) KillServer(t testing.TB, name string) {
	t.Helper()
	lease, err := os.ReadFile(filepath.Join(c.Data, name, "lease"))
	require.NoError(t, err)
	var pid int
	if _, err := fmt.Sscan(string(lease), &pid); err == nil && pid > 1 {
		_ = syscall.Kill(pid, syscall.SIGKILL) // It may be down already.
	}
}

// Store connects to Cubby's store until the test ends.
func (c *Cubby) Store(t testing.TB) *pgx.Conn {
	t.Helper()
	address := c.Settings["STORE_URL"]
	if address == "" {
		var err error
		address, err = supervisor.StoreURL(c.Data)
		require.NoError(t, err)
	}
	conn, err := pgx.Connect(t.Context(), address)
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close(context.Background()) })
	return conn
}

// Doctor runs `cubby doctor`, and gives its output and whether it found nothing.
func (c *Cubby) Doctor() (output string, healthy bool) {
	out, err := c.Command("doctor").CombinedOutput()
	return string(out), err == nil
}
