package supervisor

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
)

const (
	// librariesFile names what the server loads at its start.
	librariesFile = "libraries.conf"
	// statementTextsFile is where pg_stat_statements keeps the text of each statement that it counts.
	statementTextsFile = "pg_stat_tmp/pgss_query_texts.stat"
	// resetStatements needs the extension only for its function, and so leaves it uninstalled.
	resetStatements = "BEGIN; CREATE EXTENSION IF NOT EXISTS pg_stat_statements; SELECT pg_stat_statements_reset(); ROLLBACK"
)

// libraries is the content of librariesFile. A server does not start if it cannot find one that is named there.
func (e postgres) libraries(binary string) string {
	const heading = "# Cubby rewrites this file at every start.\n"
	if !e.forTenants || !hasLibrary(binary, "pg_stat_statements") {
		return heading
	}
	return heading + "shared_preload_libraries = 'pg_stat_statements'\n"
}

// hasLibrary looks where each system keeps a server's libraries. Only pg_config could tell, and many do not install it.
func hasLibrary(binary, name string) bool {
	binary, err := resolve(binary)
	if err != nil {
		return false
	}
	programs := filepath.Dir(binary)
	folders := []string{
		"../lib",            // Debian, Ubuntu, and postgresql.org's packages
		"../lib/postgresql", // Arch, Homebrew, and builds from source
		"../lib64/pgsql",    // Fedora
	}
	if version := filepath.Base(programs); strings.HasPrefix(version, "postgresql") {
		folders = []string{"../../lib/" + version} // Alpine
	}
	for _, folder := range folders {
		library := filepath.Join(programs, folder, name)
		if exists(library+".so") || exists(library+".dylib") {
			return true
		}
	}
	return false
}

// boundStatementTexts resets the statistics once their texts are too large. The server bounds their number
// but not their length, no quota counts them, and every tenant waits while it rewrites their file.
func (e postgres) boundStatementTexts(ctx context.Context, at site, c capacity) error {
	if treeSize(at.dataFile(statementTextsFile)) <= c.statementTexts() {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	conn, err := pgconn.Connect(ctx, e.url(at))
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	if err := conn.Exec(ctx, resetStatements).Close(); err != nil {
		return err
	}
	at.log.Info("reset pg_stat_statements, whose texts had passed their limit", "limit_mib", c.statementTexts()/mib)
	return nil
}
