package backup

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/cubbydb/cubby/internal/base/durable"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/dumpfile"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	backupSuffix = ".gz"
	// Files with these suffixes belong to work under way.
	partSuffix   = ".part"
	uploadSuffix = ".upload"
	// leftoverAge is longer than an operation waits and works.
	leftoverAge = 7 * 24 * time.Hour
)

func (s *Service) path(name id.ID, suffix string) string {
	return filepath.Join(s.policy.Dir, name.String()+suffix)
}

// write makes a file whole and durable, or not at all. It gives the file's size.
func (s *Service) write(path string, fill func(io.Writer) error) (size int64, err error) {
	defer func() {
		if errors.Is(err, syscall.ENOSPC) {
			err = fault.New(fault.Unavailable, "The disk for backups is full. Ask an admin.").Because(err)
		}
	}()
	if err := os.MkdirAll(s.policy.Dir, 0o700); err != nil {
		return 0, err
	}
	file, err := os.OpenFile(path+partSuffix, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return 0, err
	}
	defer os.Remove(file.Name())
	defer file.Close()
	out := bufio.NewWriterSize(file, 256<<10)
	if err := fill(out); err != nil {
		return 0, err
	}
	err = cmp.Or(out.Flush(), file.Sync())
	size, seekErr := file.Seek(0, io.SeekCurrent)
	if err := cmp.Or(err, seekErr); err != nil {
		return 0, err
	}
	return size, durable.Rename(file.Name(), path)
}

// dump writes a database into a backup's file.
func (s *Service) dump(ctx context.Context, target database.Target, b *store.Backup, progress io.Writer) (err error) {
	hash := sha256.New()
	b.SizeBytes, err = s.write(s.path(b.ID, backupSuffix), func(file io.Writer) error {
		compressed, _ := gzip.NewWriterLevel(io.MultiWriter(file, hash), gzip.BestSpeed)
		return cmp.Or(s.dumpTo(ctx, target, io.MultiWriter(compressed, progress)), compressed.Close())
	})
	if err == nil {
		b.SHA256 = hash.Sum(nil)
	}
	return err
}

func (s *Service) dumpTo(ctx context.Context, target database.Target, w io.Writer) error {
	return s.databases.Visit(ctx, target, func(guest engine.Access) error {
		return explain(target, target.Server.Engine.Dump(ctx, guest, w))
	})
}

// explain leaves a failure of the disk as it is, so that it is not blamed on the server.
func explain(target database.Target, err error) error {
	if _, onDisk := errors.AsType[*fs.PathError](err); onDisk {
		return err
	}
	return target.Server.Explain(err)
}

func (s *Service) open(b store.Backup) (*os.File, error) {
	if b.Status != store.OperationDone {
		return nil, fault.New(fault.Conflict, "This backup is %s, so there is nothing to use.", b.Status)
	}
	file, err := os.Open(s.path(b.ID, backupSuffix))
	if err != nil {
		return nil, fault.New(fault.Unavailable, "The backup's file cannot be read. Ask an admin.").Because(err)
	}
	return file, nil
}

// restore loads a backup into a held database, if the file is as it was written.
func (s *Service) restore(ctx context.Context, b store.Backup, into database.Target, progress io.Writer) error {
	file, err := s.open(b)
	if err != nil {
		return err
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, io.NewSectionReader(file, 0, math.MaxInt64)); err != nil || !bytes.Equal(hash.Sum(nil), b.SHA256) {
		return fault.New(fault.Invalid, "The backup's file does not match its checksum.").Because(err)
	}
	source, err := dumpfile.Open(file, b.Engine, 0, progress)
	if err != nil {
		return err
	}
	return explain(into, into.Server.Engine.Load(ctx, into.Access(), source))
}

// remove deletes the file first, so that none is ever left without a row.
func (s *Service) remove(ctx context.Context, backupID id.ID) error {
	if err := os.Remove(s.path(backupID, backupSuffix)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return s.store.DeleteBackup(ctx, backupID)
}

// RemoveExpired deletes the backups whose time is up.
func (s *Service) RemoveExpired(ctx context.Context) error {
	expired, err := s.store.ExpiredBackups(ctx)
	for _, backupID := range expired {
		err = errors.Join(err, s.remove(ctx, backupID))
	}
	return err
}

// Prune ends the backups that nobody can reach, and deletes the files that crashes left.
func (s *Service) Prune(ctx context.Context) error {
	entries, _ := os.ReadDir(s.policy.Dir) // There is none before the first backup.
	err := s.store.ExpireOrphanedBackups(ctx, time.Now().Add(s.policy.DeletedFor))
	for _, entry := range entries {
		name, _, _ := strings.Cut(entry.Name(), ".")
		suffix := filepath.Ext(entry.Name())
		if made, ours := id.Parse(name); ours && (suffix == partSuffix || suffix == uploadSuffix) && time.Since(made.Time()) > leftoverAge {
			err = errors.Join(err, os.Remove(filepath.Join(s.policy.Dir, entry.Name())))
		}
	}
	return err
}
