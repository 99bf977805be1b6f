// This file becomes part of cmd/cubby in the binary that CUBBY_TEST_RACE=1 builds, and in no other.

package main

import (
	"os"
	"path/filepath"
	"syscall"
)

// Cubby gives its children an environment of its own and drops their standard error, so their race
// reports would be lost. The detector reads its options only as a process starts. So each process
// starts itself again, with options that send reports to the directory of os.Args[0].
func init() {
	options := `atexit_sleep_ms=0 log_path="` + filepath.Join(filepath.Dir(os.Args[0]), "race") + `"`
	if os.Getenv("GORACE") == options {
		return
	}
	if err := os.Setenv("GORACE", options); err != nil {
		panic(err)
	}
	program, err := os.Executable()
	if err != nil {
		panic(err)
	}
	panic(syscall.Exec(program, os.Args, os.Environ()))
}
