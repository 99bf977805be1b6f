package supervisor

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/cubbydb/cubby/internal/base/connlimit"
)

const (
	redoFile = "ib_logfile0"
	// Every session's temporary tables share tempTablesFile, which shrinks only at a restart. MariaDB can abort
	// when that meets its limit, so the limit is tempTablesSlack times the cap, and sessions are ended at the cap.
	tempTablesFile  = "ibtmp1"
	tempTablesSlack = 3
	// undoFiles is for new data. It is the fewest with which MariaDB can shrink one while it uses another.
	undoFiles = 2
	// statementsEach is room for a driver's cache of prepared statements on every connection.
	statementsEach = 256
	// defaultStatements is MariaDB's own limit, which is for the whole server.
	defaultStatements = 16382
)

// A session may raise these buffers, but only so far. Work areas serve a whole sort or table, and blocks a part of one.
var (
	workAreas = []string{
		"sort-buffer-size", "join-buffer-size", "join-buffer-space-limit", "tmp-table-size", "tmp-memory-table-size",
		"max-heap-table-size", "bulk-insert-buffer-size", "rowid-merge-buff-size", "max-rowid-filter-size",
		"optimizer-trace-max-mem-size", "read-buffer-size", "read-rnd-buffer-size", "mrr-buffer-size",
	}
	blocks = []string{
		"query-prealloc-size", "query-alloc-block-size", "range-alloc-block-size",
		"transaction-prealloc-size", "transaction-alloc-block-size", "preload-buffer-size",
	}
)

// sizes are the options that follow the machine.
func (mariadb) sizes(at site, c capacity) []string {
	connections := c.connections(at.listen.Connections, minMariaDBConnections) + connlimit.KeptBackOnMariaDB
	server := []string{
		fmt.Sprintf("--max-connections=%d", connections),
		fmt.Sprintf("--max-prepared-stmt-count=%d", max(connections*statementsEach, defaultStatements)),
		fmt.Sprintf("--innodb-buffer-pool-size=%d", c.cache(at.listen.CacheBytes)),
		"--maximum-log-warnings=2", // A session could flood the log.
	}
	return slices.Concat(server, logSizes(at, c), temporarySizes(c), sessionSizes(c))
}

// follow has nothing to do, because MariaDB's redo log does not grow.
func (mariadb) follow(context.Context, site, int, *int64) error { return nil }

// logSizes resizes the redo log only where there is room, because MariaDB makes the new file first.
//
// Data that has its undo logs in ibdata1, which never shrinks, keeps them there. MariaDB can move them,
// but if a crash or a full disk cuts that short, it does not start again.
func logSizes(at site, c capacity) []string {
	redo := c.redo()
	present, err := os.Stat(at.dataFile(redoFile))
	if err == nil && c.disk.Free < c.roomToBuild() {
		redo = present.Size()
	}
	return []string{
		fmt.Sprintf("--innodb-log-file-size=%d", redo),
		fmt.Sprintf("--innodb-undo-tablespaces=%d", countUndoFiles(at)),
		fmt.Sprintf("--innodb-max-undo-log-size=%d", c.undo()),
		"--innodb-undo-log-truncate=ON",
	}
}

func countUndoFiles(at site) int {
	count := 0
	for exists(at.dataFile(fmt.Sprintf("undo%03d", count+1))) {
		count++
	}
	return count
}

func temporarySizes(c capacity) []string {
	limit := c.temporary()
	return slices.Concat(
		[]string{
			fmt.Sprintf("--innodb-temp-data-file-path=%s:12M:autoextend:max:%dM", tempTablesFile, tempTablesSlack*limit/mib),
			fmt.Sprintf("--innodb-autoextend-increment=%d", share(limit, 64, 4*mib, 32*mib)/mib),
		},
		// This is for each table that a query makes for itself.
		fixed("tmp-disk-table-size", limit),
		// Only MariaDB 11.5 and later can bound sort files too.
		fixed("max-tmp-session-space-usage", limit),
		[]string{fmt.Sprintf("--loose-max-tmp-total-space-usage=%d", 2*limit)},
	)
}

// TempTables gives the size of the file that holds all of a MariaDB's temporary tables, and its cap.
// Both are 0 for a server that has no such file.
func (s *Server) TempTables() (bytes, limit int64) {
	file, err := os.Stat(s.site.dataFile(tempTablesFile))
	if err != nil {
		return 0, 0
	}
	return file.Size(), s.temporaryCap.Load()
}

func sessionSizes(c capacity) []string {
	options := fixed("max-session-mem-used", c.sessionMemory())
	for _, name := range workAreas {
		options = append(options, maximum(name, min(c.sessionMemory()/4, gib)))
	}
	for _, name := range blocks {
		options = append(options, maximum(name, 16*mib))
	}
	return options
}

// fixed gives a variable a value that a session can only lower. A server that lacks the variable ignores it.
func fixed(name string, value int64) []string {
	return []string{fmt.Sprintf("--loose-%s=%d", name, value), maximum(name, value)}
}

func maximum(name string, value int64) string {
	return fmt.Sprintf("--loose-maximum-%s=%d", name, value)
}
