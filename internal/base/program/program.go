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

// installCommands is advice for a missing program. The first package manager that is present wins.
var installCommands = []struct{ manager, postgres, mariadb string }{
	{"apt-get", "sudo apt-get install postgresql", "sudo apt-get install mariadb-server-core mariadb-client"},
	{"dnf", "sudo dnf install postgresql-server postgresql-contrib", "sudo dnf install mariadb-server"},
	{"apk", "sudo apk add postgresql postgresql-contrib", "sudo apk add mariadb mariadb-client"},
	{"pacman", "sudo pacman -S postgresql", "sudo pacman -S mariadb"},
	{"brew", "brew install postgresql@17", "brew install mariadb"},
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

// versionOf is the major version in the path of a versioned directory.
func versionOf(dir string) int {
	n, _ := strconv.Atoi(firstNumber.FindString(dir)) // A path with no number gives 0, and sorts last.
	return n
}

func notInstalled(name string) error {
	isMariaDB := strings.HasPrefix(name, "mariadb") || strings.HasPrefix(name, "mysql")
	for _, c := range installCommands {
		if _, err := exec.LookPath(c.manager); err != nil {
			continue
		}
		command := c.postgres
		if isMariaDB {
			command = c.mariadb
		}
		return fmt.Errorf("%s is not installed; install it with: %s", name, command)
	}
	return fmt.Errorf("%s is not installed; install the package that has it, or add its directory to PATH", name)
}

// Env is the whole environment to run a program in. It is fixed, so that neither Cubby's secrets
// nor the operator's PG* and MYSQL* variables reach the program.
func Env() []string {
	env := []string{"LC_ALL=C", "TZ=UTC", "PATH=" + os.Getenv("PATH") + ":/usr/bin:/bin"}
	if libraries := os.Getenv("LD_LIBRARY_PATH"); libraries != "" {
		env = append(env, "LD_LIBRARY_PATH="+libraries)
	}
	return env
}
