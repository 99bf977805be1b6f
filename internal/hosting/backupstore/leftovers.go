package backupstore

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

// partAge is longer than any operation waits and works.
const partAge = 7 * 24 * time.Hour

// RemoveLeftovers deletes the files that crashes left: uploads that no import reads, and old halves of backups.
func (s *Shelf) RemoveLeftovers(ctx context.Context) error {
	entries, _ := os.ReadDir(s.policy.Dir) // There is none before the first backup.
	var failures []error
	for _, entry := range entries {
		leftover, err := s.isLeftover(ctx, entry.Name())
		if err != nil {
			return err
		}
		if leftover {
			failures = append(failures, removeIfPresent(filepath.Join(s.policy.Dir, entry.Name())))
		}
	}
	return errors.Join(failures...)
}

func (s *Shelf) isLeftover(ctx context.Context, fileName string) (bool, error) {
	name, _, _ := strings.Cut(fileName, ".")
	fileID, ours := id.Parse(name)
	if !ours {
		return false, nil
	}
	switch strings.TrimPrefix(fileName, name) {
	case backupSuffix + partSuffix:
		return s.isOld(fileName), nil
	case uploadSuffix, uploadSuffix + partSuffix:
		needed, err := s.store.UploadIsNeeded(ctx, fileID)
		return !needed, err
	}
	return false, nil
}

func (s *Shelf) isOld(fileName string) bool {
	info, err := os.Stat(filepath.Join(s.policy.Dir, fileName))
	return err == nil && time.Since(info.ModTime()) > partAge
}
