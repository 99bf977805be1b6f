package backupstore

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"syscall"

	"github.com/klauspost/compress/gzip"

	"github.com/cubbydb/cubby/internal/base/durable"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

// A file's name is the id of its backup or upload, and one of these.
const (
	backupSuffix = ".gz"
	uploadSuffix = ".upload"
	// partSuffix follows either of the others while the file is being written.
	partSuffix = ".part"
)

const writeBufferBytes = 256 << 10

// File describes a backup's file as it was written.
type File struct {
	SizeBytes int64
	SHA256    []byte
}

// WriteFile compresses what dump writes into a backup's file.
func (s *Shelf) WriteFile(backupID id.ID, dump func(io.Writer) error) (File, error) {
	hash := sha256.New()
	size, err := s.write(s.path(backupID, backupSuffix), func(file io.Writer) error {
		compressed, err := gzip.NewWriterLevel(io.MultiWriter(file, hash), gzip.BestSpeed)
		if err != nil {
			return err
		}
		if err := dump(compressed); err != nil {
			return err
		}
		return compressed.Close()
	})
	if err != nil {
		return File{}, err
	}
	return File{SizeBytes: size, SHA256: hash.Sum(nil)}, nil
}

// OpenFile opens a backup's file, which the caller closes.
func (s *Shelf) OpenFile(b store.Backup) (*os.File, error) {
	if b.Status != store.OperationDone {
		return nil, fault.New(fault.Conflict, "This backup is %s, so there is nothing to use.", b.Status)
	}
	file, err := os.Open(s.path(b.ID, backupSuffix))
	if err != nil {
		return nil, fault.New(fault.Unavailable, "The backup's file cannot be read. Ask an admin.").Because(err)
	}
	return file, nil
}

// OpenCheckedFile is OpenFile, but first reads the file through to prove that it is as it was written.
func (s *Shelf) OpenCheckedFile(b store.Backup) (*os.File, error) {
	file, err := s.OpenFile(b)
	if err != nil {
		return nil, err
	}
	hash := sha256.New()
	// A section reader leaves the file's own position at its start.
	_, err = io.Copy(hash, io.NewSectionReader(file, 0, math.MaxInt64))
	if err != nil || !bytes.Equal(hash.Sum(nil), b.SHA256) {
		file.Close()
		return nil, fault.New(fault.Invalid, "The backup's file does not match its checksum.").Because(err)
	}
	return file, nil
}

// RemoveFile deletes a backup's file, if it has one, and leaves its row.
func (s *Shelf) RemoveFile(backupID id.ID) error {
	return removeIfPresent(s.path(backupID, backupSuffix))
}

// WriteUpload keeps a dump until it has been imported, and gives its size.
func (s *Shelf) WriteUpload(uploadID id.ID, dump io.Reader) (int64, error) {
	return s.write(s.path(uploadID, uploadSuffix), func(file io.Writer) error {
		_, err := io.Copy(file, dump)
		return err
	})
}

// OpenUpload opens what WriteUpload kept. The caller closes it.
func (s *Shelf) OpenUpload(uploadID id.ID) (*os.File, error) {
	return os.Open(s.path(uploadID, uploadSuffix))
}

// RemoveUpload deletes an upload, if it is there.
func (s *Shelf) RemoveUpload(uploadID id.ID) error {
	return removeIfPresent(s.path(uploadID, uploadSuffix))
}

func (s *Shelf) path(name id.ID, suffix string) string {
	return filepath.Join(s.policy.Dir, name.String()+suffix)
}

// write makes a file whole and durable, or not at all. It gives the file's size.
func (s *Shelf) write(path string, fill func(io.Writer) error) (int64, error) {
	size, err := writeThroughPart(path, fill)
	if errors.Is(err, syscall.ENOSPC) {
		return 0, fault.New(fault.Unavailable, "The disk for backups is full. Ask an admin.").Because(err)
	}
	return size, err
}

func writeThroughPart(path string, fill func(io.Writer) error) (int64, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return 0, err
	}
	part, err := os.OpenFile(path+partSuffix, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return 0, err
	}
	defer os.Remove(part.Name())
	defer part.Close()

	out := bufio.NewWriterSize(part, writeBufferBytes)
	if err := fill(out); err != nil {
		return 0, err
	}
	if err := out.Flush(); err != nil {
		return 0, err
	}
	if err := part.Sync(); err != nil {
		return 0, err
	}
	size, err := part.Seek(0, io.SeekCurrent)
	if err != nil {
		return 0, err
	}
	return size, durable.Rename(part.Name(), path)
}

func removeIfPresent(path string) error {
	err := os.Remove(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
