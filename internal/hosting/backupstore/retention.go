package backupstore

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	// keepUnverified bounds the backups of a kind that went wrong, which stay so that their error can be read.
	keepUnverified = 2
	// leftoverAge is longer than any operation waits and works.
	leftoverAge = 7 * 24 * time.Hour
)

// outcome is how a backup ended. A backup only ever takes the place of one with the same outcome,
// so no failure evicts a verified backup.
type outcome int

const (
	underWay outcome = iota
	verified
	// unverified has a file, but its trial restore failed.
	unverified
	failed
)

func outcomeOf(b store.Backup) outcome {
	switch {
	case b.VerifiedAt != nil:
		return verified
	case b.Error == "":
		return underWay
	case b.Status == store.OperationFailed:
		return failed
	}
	return unverified
}

// Evict removes a database's manual and daily backups beyond the newest that the policy keeps.
func (s *Shelf) Evict(ctx context.Context, databaseID id.ID) error {
	newestFirst, err := s.store.Backups(ctx, databaseID)
	if err != nil {
		return err
	}
	type class struct {
		kind    store.BackupKind
		outcome outcome
	}
	seen := map[class]int{}
	var failures []error
	for _, b := range newestFirst {
		c := class{kind: b.Kind, outcome: outcomeOf(b)}
		if c.kind == store.BackupLast || c.outcome == underWay {
			continue
		}
		seen[c]++
		if seen[c] > s.keeps(c.kind, c.outcome) {
			failures = append(failures, s.Remove(ctx, b.ID))
		}
	}
	return errors.Join(failures...)
}

func (s *Shelf) keeps(kind store.BackupKind, ended outcome) int {
	keep := s.policy.KeepManual
	if kind == store.BackupDaily {
		keep = s.policy.KeepDaily
	}
	if ended == verified {
		return keep
	}
	return min(keep, keepUnverified)
}

// EvictDeleted ends the backups of an account's deleted databases beyond the newest that the policy keeps.
func (s *Shelf) EvictDeleted(ctx context.Context, account id.ID) error {
	newestFirst, err := s.store.LastBackups(ctx, account)
	if err != nil {
		return err
	}
	// A last backup without an expiry is not safe yet: its database is still waiting for it.
	safe := slices.DeleteFunc(newestFirst, func(b store.Backup) bool { return b.ExpiresAt == nil })
	if len(safe) <= s.policy.KeepDeleted {
		return nil
	}
	var failures []error
	for _, b := range safe[s.policy.KeepDeleted:] {
		failures = append(failures, s.store.ExpireBackupsNow(ctx, b.DatabaseID))
	}
	return errors.Join(failures...)
}

// RemoveExpired deletes the backups whose time is up.
func (s *Shelf) RemoveExpired(ctx context.Context) error {
	expired, err := s.store.ExpiredBackups(ctx)
	if err != nil {
		return err
	}
	var failures []error
	for _, backupID := range expired {
		failures = append(failures, s.Remove(ctx, backupID))
	}
	return errors.Join(failures...)
}

// Prune ends the backups that nobody can reach, and deletes the files that crashes left.
func (s *Shelf) Prune(ctx context.Context) error {
	failures := []error{s.store.ExpireOrphanedBackups(ctx, time.Now().Add(s.policy.DeletedFor))}
	entries, _ := os.ReadDir(s.policy.Dir) // There is none before the first backup.
	for _, entry := range entries {
		if isLeftover(entry.Name()) {
			failures = append(failures, os.Remove(filepath.Join(s.policy.Dir, entry.Name())))
		}
	}
	return errors.Join(failures...)
}

func isLeftover(fileName string) bool {
	suffix := filepath.Ext(fileName)
	if suffix != partSuffix && suffix != uploadSuffix {
		return false
	}
	name, _, _ := strings.Cut(fileName, ".")
	made, ours := id.Parse(name)
	return ours && time.Since(made.Time()) > leftoverAge
}
