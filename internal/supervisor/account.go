package supervisor

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
)

// account is the operating-system user that a server runs as.
type account struct{ uid, gid int }

func isRoot() bool { return os.Geteuid() == 0 }

// accountFor picks who runs the server whose data is at path. Neither engine runs as root, so
// root uses the data's present owner, or else the most private account that exists.
func accountFor(path string) (account, error) {
	if !isRoot() {
		return account{uid: os.Geteuid(), gid: os.Getegid()}, nil
	}
	if info, err := os.Stat(path); err == nil && ownerOf(info).uid != 0 {
		return ownerOf(info), nil
	}
	for _, name := range []string{"cubby", "postgres", "nobody"} {
		u, err := user.Lookup(name)
		if err != nil {
			continue
		}
		uid, uidErr := strconv.Atoi(u.Uid)
		gid, gidErr := strconv.Atoi(u.Gid)
		if uidErr == nil && gidErr == nil && uid != 0 {
			return account{uid: uid, gid: gid}, nil
		}
	}
	return account{}, errors.New("database servers do not run as root, and there is no account to run them as; make one with: useradd --system cubby")
}

func (a account) String() string {
	if u, err := user.LookupId(strconv.Itoa(a.uid)); err == nil {
		return u.Username
	}
	return strconv.Itoa(a.uid)
}

func (a account) credential() *syscall.Credential {
	if !isRoot() {
		return nil
	}
	return &syscall.Credential{Uid: uint32(a.uid), Gid: uint32(a.gid)}
}

func (a account) own(path string) error {
	if !isRoot() {
		return nil
	}
	return os.Lchown(path, a.uid, a.gid)
}

// emptyDir makes path an empty directory that only the account can enter.
func (a account) emptyDir(path string) error {
	if err := os.RemoveAll(path); err != nil {
		return err
	}
	if err := os.Mkdir(path, 0o700); err != nil {
		return err
	}
	return a.own(path)
}

func (a account) writeFile(path, content string) error {
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		return err
	}
	return a.own(path)
}

// adopt hands over a tree that root has copied into place, as when restoring a data directory.
func (a account) adopt(root string) error {
	info, err := os.Stat(root)
	if err != nil || !isRoot() || ownerOf(info).uid != 0 {
		return err
	}
	// The top goes last: until then the account cannot get in, and a crash repeats the walk.
	err = filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || path == root {
			return err
		}
		return a.own(path)
	})
	if err != nil {
		return err
	}
	return a.own(root)
}

// explainDenial names the directory that keeps the account from path, if that is what err means.
func (a account) explainDenial(path string, err error) error {
	if !isRoot() || !errors.Is(err, os.ErrPermission) {
		return err
	}
	for ; path != filepath.Dir(path); path = filepath.Dir(path) {
		if info, statErr := os.Stat(path); statErr == nil && !a.canEnter(info) {
			return fmt.Errorf("it runs as the user %s, who may not enter %s; set CUBBY_DATA to a place such as /var/lib/cubby, or run: chmod o+x %q", a, path, path)
		}
	}
	return err
}

func (a account) canEnter(dir os.FileInfo) bool {
	switch owner := ownerOf(dir); {
	case owner.uid == a.uid:
		return dir.Mode()&0o100 != 0
	case owner.gid == a.gid:
		return dir.Mode()&0o010 != 0
	default:
		return dir.Mode()&0o001 != 0
	}
}
