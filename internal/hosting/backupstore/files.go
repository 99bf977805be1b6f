package backupstore

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"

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

// ErrUnusableFile is among the causes when a backup's file is missing, or is not as it was written.
var ErrUnusableFile = errors.New("a backup's file is unusable")

// OpenFile opens a backup's file, which the caller closes.
func (s *Shelf) OpenFile(b store.Backup) (*os.File, error) {
	if !b.HasFile() {
		return nil, fault.New(fault.Conflict, "This backup is %s, so there is nothing to use.", b.Status)
	}
	file, err := os.Open(s.path(b.ID, backupSuffix))
	if err != nil {
		return nil, fault.New(fault.Unavailable, "The backup's file cannot be read. Ask an admin.").
			Because(fmt.Errorf("%w: %w", ErrUnusableFile, err))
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
		return nil, fault.New(fault.Invalid, "The backup's file does not match its checksum.").
			Because(errors.Join(ErrUnusableFile, err))
	}
	return file, nil
}

// removeFile deletes a backup's file, whole or not.
func (s *Shelf) removeFile(backupID id.ID) error {
	path := s.path(backupID, backupSuffix)
	return errors.Join(removeIfPresent(path), removeIfPresent(path+partSuffix))
}

// WriteUpload keeps a dump until it has been imported, and gives its size.
func (s *Shelf) WriteUpload(uploadID id.ID, dump io.Reader) (int64, error) {
	file, err := createPart(s.path(uploadID, uploadSuffix))
	if err != nil {
		return 0, explainFullDisk(err)
	}
	defer file.discard()
	size, err := file.fill(func(out io.Writer) error {
		_, err := io.Copy(out, dump)
		return err
	})
	if err != nil {
		return 0, explainFullDisk(err)
	}
	return size, file.publish()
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

func removeIfPresent(path string) error {
	err := os.Remove(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
