package supervisor

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/program"
)

const (
	systemZoneinfo = "/usr/share/zoneinfo"
	// zonesStampFile, among the data, says which zones were loaded last.
	zonesStampFile = "cubby_zones_loaded"
	// zonesDraft is the database in which new zones are gathered.
	zonesDraft = "cubby_zones"
)

var (
	zoneTables = []string{"time_zone", "time_zone_name", "time_zone_transition", "time_zone_transition_type"}
	// notZones are two more copies of every zone, and a link to the machine's own.
	notZones = []string{"posix", "right", "localtime"}
)

// zonesUpdate gives the SQL that loads the system's time zones, or none if the data has these already.
// It must run before the first connection, because the server keeps a zone in memory from its first use.
func zonesUpdate(ctx context.Context, at site, c capacity) (string, error) {
	sources, err := zoneSources()
	if err != nil {
		return "", err
	}
	stamp := zonesStamp(sources)
	if loaded, _ := os.ReadFile(at.dataFile(zonesStampFile)); string(loaded) == stamp {
		return "", nil
	}
	// On a full disk the server would wait, and so not start.
	if c.disk.Free < c.roomToBuild() {
		return "", errors.New("the disk is nearly full; free some space, and restart Cubby")
	}
	inserts, err := zoneInserts(ctx, sources, filepath.Join(at.tempDir(), "zoneinfo"))
	if err != nil {
		return "", err
	}
	if err := os.RemoveAll(at.dataFile(zonesStampFile)); err != nil {
		return "", err
	}
	return zonesScript(inserts, stamp), nil
}

// zoneSources lists the files and folders at the top of the system's zoneinfo.
func zoneSources() ([]string, error) {
	folder, err := filepath.Abs(cmp.Or(os.Getenv("TZDIR"), systemZoneinfo))
	if err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, fmt.Errorf("%w; install tzdata, and restart Cubby", err)
	}
	var sources []string
	for _, entry := range entries {
		if !slices.Contains(notZones, entry.Name()) {
			sources = append(sources, filepath.Join(folder, entry.Name()))
		}
	}
	return sources, nil
}

// zonesStamp changes whenever a file does, and reads none of them.
func zonesStamp(sources []string) string {
	hash := sha256.New()
	for _, source := range sources {
		eachFile(source, func(info fs.FileInfo) {
			fmt.Fprintln(hash, info.Name(), info.Size(), info.ModTime().UnixNano())
		})
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}

// zoneInserts runs MariaDB's converter. That takes only a whole folder, so the sources are linked into one.
func zoneInserts(ctx context.Context, sources []string, folder string) (string, error) {
	converter, err := program.Find("mariadb-tzinfo-to-sql")
	if err != nil {
		// The usual advice names packages that did not have it before MariaDB 10.11.
		return "", errors.New("mariadb-tzinfo-to-sql is not installed; older systems have it in the package mariadb-server")
	}
	if err := os.Mkdir(folder, 0o700); err != nil {
		return "", err
	}
	defer os.RemoveAll(folder)
	for _, source := range sources {
		if err := os.Symlink(source, filepath.Join(folder, filepath.Base(source))); err != nil {
			return "", err
		}
	}
	cmd := exec.CommandContext(ctx, converter, "--no-defaults", folder)
	cmd.Env = program.Env()
	inserts, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed: %w", converter, err)
	}
	if !strings.Contains(string(inserts), "INSERT INTO time_zone_name") {
		return "", errors.New("the system's zoneinfo holds no zones; install tzdata, and restart Cubby")
	}
	return string(inserts), nil
}

// zonesScript fills a draft, and swaps it in by one statement. The server leaves a script at its first error,
// so after that or a kill the old zones are whole, the stamp is missing, and the next start begins again.
func zonesScript(inserts, stamp string) string {
	statements := []string{
		"SET SESSION enforce_storage_engine = NULL", // The system's tables are Aria's.
		"CREATE OR REPLACE DATABASE " + zonesDraft,
		"USE " + zonesDraft,
		"CREATE TABLE time_zone_leap_second LIKE mysql.time_zone_leap_second", // The converter's SQL only locks it.
	}
	var swaps []string
	for _, table := range zoneTables {
		statements = append(statements, fmt.Sprintf("CREATE TABLE %s LIKE mysql.%[1]s", table))
		swaps = append(swaps, fmt.Sprintf("mysql.%s TO old_%[1]s, %[1]s TO mysql.%[1]s", table))
	}
	statements = append(statements,
		strings.TrimRight(inserts, ";\n"),
		"RENAME TABLE "+strings.Join(swaps, ", "),
		"DROP DATABASE "+zonesDraft,
		fmt.Sprintf("SELECT '%s' INTO DUMPFILE './%s'", stamp, zonesStampFile),
	)
	return strings.Join(statements, ";\n") + ";\n"
}
