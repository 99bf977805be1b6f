package program

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// FindFor is the path of a PostgreSQL program that can read a server of a major version. Of several it
// prefers the oldest, since a newer pg_dump writes statements that the server itself cannot load.
func FindFor(ctx context.Context, name string, serverVersion int) (string, error) {
	paths := FindAll(name)
	if len(paths) == 0 {
		return "", fmt.Errorf("%s is not installed; %s", name, clientAdvice(serverVersion))
	}
	// A directory's name gives the version without the cost of running the program.
	for _, path := range slices.Backward(paths) {
		if dir := filepath.Dir(path); isVersioned(dir) && versionOf(dir) >= serverVersion {
			return path, nil
		}
	}
	newest := 0
	for _, path := range paths {
		text, err := Version(ctx, path)
		if err != nil {
			continue // One broken installation must not hide the others.
		}
		if versionOf(text) >= serverVersion {
			return path, nil
		}
		newest = max(newest, versionOf(text))
	}
	if err := ctx.Err(); err != nil {
		return "", err
	}
	if newest == 0 {
		return "", fmt.Errorf("%s does not run; %s", paths[0], clientAdvice(serverVersion))
	}
	return "", fmt.Errorf("%s is version %d, and the server is version %d; %s",
		name, newest, serverVersion, clientAdvice(serverVersion))
}

// Version is what a program says of its version.
func Version(ctx context.Context, path string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, path, append(args, "--version")...)
	cmd.Env = Env()
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s does not run: %w", path, err)
	}
	// MariaDB prints its own path first, which may hold digits too.
	return strings.TrimPrefix(string(out), path), nil
}

func isVersioned(dir string) bool {
	return slices.ContainsFunc(versionedDirs, func(pattern string) bool {
		matches, _ := filepath.Match(pattern, dir) // It fails only on a malformed pattern.
		return matches
	})
}

// clientAdvice says how to install PostgreSQL's client programs of a major version.
func clientAdvice(version int) string {
	advice := fmt.Sprintf("install the client programs of PostgreSQL %d", version)
	manager, ok := presentManager()
	if !ok || manager.postgresClient == "" {
		return advice
	}
	return advice + " with: " + fmt.Sprintf(manager.postgresClient, version)
}
