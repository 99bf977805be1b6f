package supervisor

import (
	"context"
	"errors"
)

// errNotReady marks a failure that waiting may cure.
var errNotReady = errors.New("not ready")

// engine is what differs between the kinds of server.
type engine interface {
	// product is the server's name in messages.
	product() string
	// url logs in as the admin, over the unix socket.
	url(at site) string
	// locate finds a server program that can run the site's data.
	locate(ctx context.Context, at site) (string, error)
	// initCommand prepares the command that fills the empty directory target with new data.
	initCommand(binary string, at site, c capacity, owner account, target string) (command, error)
	// serveCommand prepares the server's command. lastPID is the site's previous process, which
	// is known to have ended with all its children.
	serveCommand(ctx context.Context, binary string, at site, c capacity, owner account, lastPID int) (command, error)
	// secure logs in as the admin and closes what a stock server leaves open. It fails with
	// errNotReady while the server is still starting.
	secure(ctx context.Context, at site) error
	// follow fits a running server to its disk. minFree is MIN_FREE_DISK, or nil for its default.
	follow(ctx context.Context, at site, pid int, minFree *int64) error
	// tempFiles gives the bytes in temporary files, by the process or thread of their session. pid is the server's.
	tempFiles(at site, pid int) (map[int]int64, error)
}
