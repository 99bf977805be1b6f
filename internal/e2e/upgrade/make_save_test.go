package upgrade_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var (
	// unportable matches the lines of a dump that belong to the version that made it.
	unportable = regexp.MustCompile(`^(` + strings.Join([]string{
		`\\(un)?restrict `,              // Only recent versions of psql know these commands.
		`/\*M!999999\\- `,               // Only recent versions of mariadb know its sandbox mode.
		`SET \w+_timeout = 0;`,          // The list of time-outs grows, and 0 is the default.
		`(CREATE|ALTER) ROLE cubby[; ]`, // Every new server has its superuser already.
	}, "|") + `)`)
	// filler matches empty lines, comments and settings that change nothing. They are half of a dump's bytes.
	filler = regexp.MustCompile(`^($|--|SET (xmloption|client_min_messages|row_security|default_table\w+) )`)
	// serverLocale is the locale of the machine. A database without it gets that of the server it is loaded into.
	serverLocale = regexp.MustCompile(` LOCALE_PROVIDER = libc| LOCALE = '[^']+\.UTF-8'`)
)

// tidyJobs deletes finished jobs, as Cubby does after an hour, and takes the machine's name out of the rest.
const tidyJobs = `DELETE FROM river_job WHERE finalized_at IS NOT NULL; UPDATE river_job SET attempted_by = NULL`

// saveFiles copies all of a data directory that is neither a server's nor the lock.
func saveFiles(t *testing.T, data, into string) {
	require.NoError(t, os.MkdirAll(into, 0o755))
	entries, err := os.ReadDir(data)
	require.NoError(t, err)
	for _, entry := range entries {
		from, to := filepath.Join(data, entry.Name()), filepath.Join(into, entry.Name())
		switch {
		case entry.Name() == "lock" || slices.Contains(serverNames, entry.Name()):
		case entry.IsDir():
			require.NoError(t, os.CopyFS(to, os.DirFS(from)))
		default:
			require.NoError(t, os.WriteFile(to, readFile(t, from), 0o644))
		}
	}
}

// saveServers dumps the servers of a stopped Cubby.
func saveServers(t *testing.T, data, fixture string) {
	withServers(t, data, func(urls map[string]string) {
		require.NoError(t, runScript(urls[storeServer], []byte(tidyJobs)))
		dumps := map[string]string{
			storeServer:    dump(t, urls[storeServer], "pg_dump"),
			postgresServer: dumpPostgres(t, urls[postgresServer]),
			mariadbServer:  dumpMariaDB(t, urls[mariadbServer]),
		}
		for server, script := range dumps {
			require.NoError(t, os.WriteFile(dumpFile(fixture, server), []byte(portable(script)), 0o644))
		}
	})
}

func dump(t *testing.T, url, program string, args ...string) string {
	script, err := runClient(url, nil, program, args...)
	require.NoError(t, err)
	return script
}

// dumpPostgres gives the roles, and every database but PostgreSQL's own: the tenants', the spares,
// and those of the bundled Mongo engine.
func dumpPostgres(t *testing.T, url string) string {
	script := dump(t, url, "pg_dumpall", "--roles-only")
	const list = `SELECT datname FROM pg_database WHERE datname <> 'postgres' AND NOT datistemplate ORDER BY 1`
	for _, name := range read(t, url, list)[0].Rows {
		script += dump(t, inDatabase(t, url, name), "pg_dump", "--create")
	}
	return script
}

// dumpMariaDB gives users and rights as statements, since the system's tables differ between versions.
func dumpMariaDB(t *testing.T, url string) string {
	lists := read(t, url,
		`SELECT CONCAT(QUOTE(user), '@', QUOTE(host)) FROM mysql.user WHERE host <> 'localhost' ORDER BY 1`,
		`SELECT schema_name FROM information_schema.schemata
			WHERE schema_name NOT IN ('information_schema', 'mysql', 'performance_schema', 'sys') ORDER BY 1`)
	users, databases := lists[0].Rows, lists[1].Rows

	var script strings.Builder
	for _, user := range users {
		for _, shown := range read(t, url, "SHOW CREATE USER "+user, "SHOW GRANTS FOR "+user) {
			script.WriteString(strings.Join(shown.Rows, ";\n") + ";\n")
		}
	}
	options := []string{"--routines", "--triggers", "--events", "--hex-blob", "--skip-comments", "--databases"}
	return script.String() + dump(t, url, "mariadb-dump", append(options, databases...)...)
}

// portable takes out of a dump what another version or machine may refuse. It leaves rows alone.
func portable(script string) string {
	var kept strings.Builder
	inRows := false
	for line := range strings.Lines(script) {
		text := strings.TrimSuffix(line, "\n")
		switch {
		case inRows:
			inRows = text != `\.`
		case filler.MatchString(text) || unportable.MatchString(text):
			continue
		case strings.HasPrefix(text, "COPY "):
			inRows = true
		case strings.HasPrefix(text, "CREATE DATABASE "):
			line = serverLocale.ReplaceAllString(line, "")
		}
		kept.WriteString(line)
	}
	return kept.String()
}
