// Package program finds the programs of PostgreSQL and MariaDB on this machine, and gives the
// environment to run them in.
package program

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// versionedDirs hold one major version each. They come before PATH, where Debian has only
// wrappers that choose a version by the system's own clusters.
var versionedDirs = []string{
	"/usr/lib/postgresql/*/bin",          // Debian, Ubuntu
	"/usr/pgsql-*/bin",                   // Fedora and Red Hat, from postgresql.org
	"/usr/libexec/postgresql[0-9]*",      // Alpine
	"/opt/homebrew/opt/postgresql@*/bin", // Homebrew on Apple silicon, Intel and Linux
	"/usr/local/opt/postgresql@*/bin",
	"/home/linuxbrew/.linuxbrew/opt/postgresql@*/bin",
}

// plainDirs are often missing from PATH.
var plainDirs = []string{
	"/usr/sbin", "/usr/bin", "/usr/libexec",
	"/usr/local/sbin", "/usr/local/bin", "/usr/local/pgsql/bin",
	"/opt/homebrew/bin", "/home/linuxbrew/.linuxbrew/bin",
}

// packageManager has the commands that install a missing program.
type packageManager struct {
	name, postgres, mariadb string
	// postgresClient has a place for a major version. It is empty if the manager offers no choice.
	postgresClient string
}

var packageManagers = []packageManager{
	{
		name: "apt-get", postgres: "sudo apt-get install postgresql",
		mariadb:        "sudo apt-get install mariadb-server-core mariadb-client",
		postgresClient: "sudo apt-get install postgresql-client-%d (apt.postgresql.org has every version)",
	},
	{
		name: "dnf", postgres: "sudo dnf install postgresql-server postgresql-contrib",
		mariadb:        "sudo dnf install mariadb-server",
		postgresClient: "sudo dnf install postgresql%d (yum.postgresql.org has every version)",
	},
	{
		name: "apk", postgres: "sudo apk add postgresql postgresql-contrib",
		mariadb:        "sudo apk add mariadb mariadb-client",
		postgresClient: "sudo apk add postgresql%d-client",
	},
	{name: "pacman", postgres: "sudo pacman -S postgresql", mariadb: "sudo pacman -S mariadb"},
	{
		name: "brew", postgres: "brew install postgresql@17",
		mariadb:        "brew install mariadb",
		postgresClient: "brew install postgresql@%d",
	},
}

var firstNumber = regexp.MustCompile(`\d+`)

// Find is the path of a PostgreSQL or MariaDB program, the newest where there are several.
// Its error says how to install one that is missing.
func Find(name string) (string, error) {
	paths := FindAll(name)
	if len(paths) == 0 {
		return "", notInstalled(name)
	}
	return paths[0], nil
}

// FindAll is the path of each installed version of a program, the newest first.
func FindAll(name string) []string {
	var dirs []string
	for _, pattern := range versionedDirs {
		matches, _ := filepath.Glob(pattern) // It fails only on a malformed pattern.
		dirs = append(dirs, matches...)
	}
	slices.SortStableFunc(dirs, func(a, b string) int { return cmp.Compare(versionOf(b), versionOf(a)) })

	var paths []string
	for _, dir := range slices.Concat(dirs, filepath.SplitList(os.Getenv("PATH")), plainDirs) {
		path, err := exec.LookPath(filepath.Join(dir, name))
		if err != nil {
			continue
		}
		if filepath.IsAbs(path) && !slices.Contains(paths, path) {
			paths = append(paths, path)
		}
	}
	return paths
}

// versionOf is the major version in the path of a versioned directory, or in what Version gives.
func versionOf(text string) int {
	n, _ := strconv.Atoi(firstNumber.FindString(text)) // A text with no number gives 0, and sorts last.
	return n
}

// presentManager is the first package manager that this machine has.
func presentManager() (packageManager, bool) {
	for _, manager := range packageManagers {
		if _, err := exec.LookPath(manager.name); err == nil {
			return manager, true
		}
	}
	return packageManager{}, false
}

func notInstalled(name string) error {
	manager, ok := presentManager()
	if !ok {
		return fmt.Errorf("%s is not installed; install the package that has it, or add its directory to PATH", name)
	}
	command := manager.postgres
	if strings.HasPrefix(name, "mariadb") || strings.HasPrefix(name, "mysql") {
		command = manager.mariadb
	}
	return fmt.Errorf("%s is not installed; install it with: %s", name, command)
}

// Env is the whole environment to run a program in. It is fixed, so that neither Cubby's secrets
// nor the operator's PG* and MYSQL* variables reach the program.
func Env() []string {
	env := []string{"LC_ALL=C", "TZ=UTC", "PATH=" + os.Getenv("PATH") + ":/usr/bin:/bin"}
	// With the last two, a program trusts the same authorities as Cubby does.
	for _, name := range []string{"LD_LIBRARY_PATH", "SSL_CERT_FILE", "SSL_CERT_DIR"} {
		if value := os.Getenv(name); value != "" {
			env = append(env, name+"="+value)
		}
	}
	return env
}
