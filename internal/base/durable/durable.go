// Package durable writes files so that a crash cannot leave half of one.
package durable

import (
	"os"
	"path/filepath"
)

// WriteFile makes or replaces a file that only its owner can read. A crash leaves the old content
// or the new.
func WriteFile(path string, content []byte) error {
	draft := path + ".new"
	if err := writeAndSync(draft, content); err != nil {
		return err
	}
	return Rename(draft, path)
}

func writeAndSync(path string, content []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	defer f.Close()
	if _, err := f.Write(content); err != nil {
		return err
	}
	if err := f.Sync(); err != nil {
		return err
	}
	return f.Close()
}

// Rename renames a file or a directory so that a crash does not undo it.
func Rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	parent, err := os.Open(filepath.Dir(to))
	if err != nil {
		return err
	}
	defer parent.Close()
	return parent.Sync()
}
