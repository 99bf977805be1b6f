// Package durable writes files so that a crash cannot leave half of one.
package durable

import (
	"errors"
	"os"
	"path/filepath"
)

// WriteFile replaces a private file so that a crash leaves the old content or the new.
func WriteFile(path string, content []byte) error {
	draft := path + ".new"
	f, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = f.Write(content)
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	return Rename(draft, path)
}

// Rename renames a file so that a crash does not undo it.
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
