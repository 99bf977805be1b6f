package supervisor

import (
	"cmp"

	"github.com/cubbydb/cubby/internal/base/diskspace"
)

const (
	mib = 1 << 20
	gib = 1 << 30

	// assumedMemory stands in where the system does not say. It gives every server its smallest sizes.
	assumedMemory = 4 * gib

	storeConnections       = 200
	minPostgresConnections = 1000
	minMariaDBConnections  = 500
	maxDefaultConnections  = 5000
)

// capacity is what a server has to live on. Sizes follow the whole disk rather than its free space,
// so that they stay the same from one start to the next.
type capacity struct {
	memory int64
	disk   diskspace.Space
}

func capacityOf(at site) (capacity, error) {
	disk, err := diskspace.Read(at.dataDir())
	return capacity{memory: machineMemory(), disk: disk}, err
}

// share is a part of whole, in whole MiB and within bounds.
func share(whole, divisor, least, most int64) int64 {
	return min(max(whole/divisor/mib*mib, least), most)
}

// connections is how many tenants get: those that the operator set, or else one for each 16 MiB.
func (c capacity) connections(set, least int) int {
	return cmp.Or(set, min(max(int(c.memory/(16*mib)), least), maxDefaultConnections))
}

// cache is a server's own. It is small, because the servers share the machine and the system's cache.
func (c capacity) cache(set int64) int64 { return cmp.Or(set, share(c.memory, 64, 128*mib, 2*gib)) }

// sessionMemory is the most that one session may take. The largest row that a server accepts must fit.
func (c capacity) sessionMemory() int64 { return max(c.memory/2/mib*mib, gib) }

// temporary bounds each kind of temporary space, which no quota counts.
func (c capacity) temporary() int64 { return share(c.disk.Total, 12, 16*mib, 2*gib) }

// statementTexts bounds the texts that pg_stat_statements keeps.
func (c capacity) statementTexts() int64 { return share(c.disk.Total, 128, 4*mib, 32*mib) }

// wal is the size at which the tenants' PostgreSQL starts a checkpoint.
func (c capacity) wal() int64 { return share(c.disk.Total, 16, minWAL, gib) }

func (c capacity) storeWAL() int64 { return share(c.disk.Total, 48, minWAL, 256*mib) }

// redo is the size of MariaDB's redo log, which is allocated whole.
func (c capacity) redo() int64 { return share(c.disk.Total, 32, 16*mib, 96*mib) }

// undo is the size past which MariaDB shrinks an undo file, once no transaction needs it.
func (c capacity) undo() int64 { return share(c.disk.Total, 64, 16*mib, 256*mib) }

// roomToBuild is enough for a new server's files, or for MariaDB to rebuild its logs.
func (c capacity) roomToBuild() int64 { return 64*mib + c.redo() }
