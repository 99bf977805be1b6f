package supervisor

import (
	"context"
	"fmt"
	"os"
	"syscall"
)

const (
	walSegment = 16 * mib
	// minWAL is the least that PostgreSQL accepts.
	minWAL = 2 * walSegment
	// settingsFile has the settings that change while the server runs, which its command line cannot.
	settingsFile = "postgresql.conf"
)

// settingsTemplate has the libraries first, so that an operator's own list, in the data's file, replaces Cubby's.
const settingsTemplate = `# Cubby rewrites this file.
include '` + librariesFile + `'
include '` + dataFolder + `/postgresql.conf'
max_wal_size = '%6dMB'
min_wal_size = '%6dMB'
`

// walSettings is the content of settingsFile. It always has the same length, so that it can be
// written over on a full disk.
//
// Old segments are used again, as they are by default. On a full disk that spares the server the
// crash that comes when it cannot make a new one.
func walSettings(wal int64) string {
	return fmt.Sprintf(settingsTemplate, wal/mib, share(wal, 8, minWAL, 5*walSegment)/mib)
}

func (e postgres) wholeWAL(c capacity) int64 {
	if e.forTenants {
		return c.wal()
	}
	return c.storeWAL()
}

// walWithin halves wal until it is a quarter of room at most. WAL stays when the rows that made it
// are erased, and must not be what keeps a disk below its floor.
func walWithin(wal, room int64) int64 {
	for wal > minWAL && wal > room/4 {
		wal = max(wal/2, minWAL)
	}
	return wal
}

func (e postgres) follow(ctx context.Context, at site, pid int, minFree *int64) error {
	c, err := capacityOf(at)
	if err != nil {
		return err
	}
	if err := e.fitWAL(at, c, pid, minFree); err != nil {
		return err
	}
	return e.boundStatementTexts(ctx, at, c)
}

// fitWAL fits the WAL to the room that is left above the floor.
func (e postgres) fitWAL(at site, c capacity, pid int, minFree *int64) error {
	room := c.disk.Free - c.disk.Floor(minFree) + treeSize(at.dataFile("pg_wal"))
	wanted := walSettings(walWithin(e.wholeWAL(c), room))
	present, err := os.ReadFile(at.file(settingsFile))
	if err != nil || string(present) == wanted {
		return err
	}
	f, err := os.OpenFile(at.file(settingsFile), os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer f.Close()
	if _, err := f.WriteString(wanted); err != nil {
		return err
	}
	return syscall.Kill(pid, syscall.SIGHUP)
}
