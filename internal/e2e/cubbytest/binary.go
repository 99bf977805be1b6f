package cubbytest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
)

// Binary builds cubby into the checkout's bin/test, once for each test process, and returns its
// path. Go links only when something has changed, so packages of tests share the work.
var Binary = sync.OnceValue(func() string {
	path, err := build()
	if err != nil {
		panic(err)
	}
	return path
})

func build() (string, error) {
	module, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		return "", err
	}
	root := filepath.Dir(strings.TrimSpace(string(module)))
	path := filepath.Join(root, "bin", "test", "cubby")
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return "", err
	}
	lock, err := os.Create(path + ".lock")
	if err != nil {
		return "", err
	}
	defer lock.Close()
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		return "", err
	}

	cmd := exec.Command("go", "build", "-o", path, "./cmd/cubby")
	cmd.Dir = root
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("build cubby: %w\n%s", err, out)
	}
	return path, nil
}
