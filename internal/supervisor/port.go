package supervisor

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net"
	"slices"
	"strconv"
	"syscall"
	"time"
)

const maxPort = 65535

// Spare ports lie below the range that kernels use for outgoing connections, one of which could
// otherwise hold a remembered port at the next start.
const (
	firstSparePort = 15000
	lastSparePort  = 32000
	portAttempts   = 100
)

// Port is the port remembered for name. The first time, that is preferred if it is free on bind,
// and otherwise any free one.
func (d *Dir) Port(name, bind string, preferred int) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if port, ok := d.state.Ports[name]; ok {
		return port, nil
	}
	port, err := choosePort(bind, preferred, slices.Collect(maps.Values(d.state.Ports)))
	if err != nil {
		return 0, err
	}
	if d.state.Ports == nil {
		d.state.Ports = map[string]int{}
	}
	d.state.Ports[name] = port
	if err := d.state.write(d.path); err != nil {
		delete(d.state.Ports, name)
		return 0, fmt.Errorf("remembering the port for %s: %w", name, err)
	}
	return port, nil
}

// FreePort is a port on which nothing listens at bind.
func FreePort(bind string) (int, error) { return choosePort(bind, 0, nil) }

// choosePort tries preferred, unless that is 0, and then spare ports at random. It passes over the
// ports that are promised to others, on which nothing may be listening yet.
func choosePort(bind string, preferred int, promised []int) (int, error) {
	lastErr := errors.New("all are in use")
	for attempt := range portAttempts {
		port := preferred
		if attempt > 0 {
			port = firstSparePort + rand.IntN(lastSparePort-firstSparePort)
		}
		if port <= 0 || slices.Contains(promised, port) {
			continue
		}
		l, err := listenOn(bind, port)
		if err != nil {
			lastErr = err
			continue
		}
		return port, l.Close()
	}
	return 0, fmt.Errorf("cannot find a free port on %s (CUBBY_BIND): %w", bind, lastErr)
}

func listenOn(host string, port int) (net.Listener, error) {
	return net.Listen("tcp", net.JoinHostPort(host, strconv.Itoa(port)))
}

// portPatience is how long a port may seem taken after Cubby has closed it. A child process that is
// being started holds a copy of every open socket until its program has been loaded.
const portPatience = 500 * time.Millisecond

// listenPatiently is listenOn for a port that Cubby itself may just have tried.
func listenPatiently(host string, port int) (net.Listener, error) {
	deadline := time.Now().Add(portPatience)
	for {
		l, err := listenOn(host, port)
		if !errors.Is(err, syscall.EADDRINUSE) || time.Now().After(deadline) {
			return l, err
		}
		time.Sleep(pollInterval)
	}
}
