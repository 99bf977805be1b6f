package docdb

import (
	"context"
	"sync"
)

// databases holds the locks of the databases that are in use.
type databases struct {
	mu    sync.Mutex
	inUse map[string]*databaseLocks
}

type databaseLocks struct {
	// writing admits one write at a time. It is a channel so that the wait for it can be interrupted.
	writing chan struct{}
	// existence is shared to dial the database, and exclusive to drop it.
	existence sync.RWMutex
	// users counts the calls of use that are not yet released. The mutex of databases guards it.
	users int
}

// use gives a database's locks without taking them. They are forgotten once every user has called release.
func (d *databases) use(name string) (locks *databaseLocks, release func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.inUse == nil {
		d.inUse = map[string]*databaseLocks{}
	}
	if d.inUse[name] == nil {
		d.inUse[name] = &databaseLocks{writing: make(chan struct{}, 1)}
	}
	locks = d.inUse[name]
	locks.users++
	return locks, func() {
		d.mu.Lock()
		defer d.mu.Unlock()
		locks.users--
		if locks.users == 0 {
			delete(d.inUse, name)
		}
	}
}

func (l *databaseLocks) lockWriting(ctx context.Context) error {
	select {
	case l.writing <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (l *databaseLocks) unlockWriting() { <-l.writing }
