package cubbytest

import (
	"sync"

	"github.com/cubbydb/cubby/internal/supervisor"
)

const loopback = "127.0.0.1"

// givenPorts holds every port that FreePort has given.
var givenPorts sync.Map

// FreePort is a loopback port on which nothing listens. It never gives one twice, since a Cubby
// that has not started yet, or is stopped for a moment, still needs its ports.
func FreePort() (int, error) {
	for {
		port, err := supervisor.FreePort(loopback)
		if err != nil {
			return 0, err
		}
		if _, given := givenPorts.LoadOrStore(port, true); !given {
			return port, nil
		}
	}
}
