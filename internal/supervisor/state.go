package supervisor

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/cubbydb/cubby/internal/base/durable"
	"github.com/cubbydb/cubby/internal/base/secret"
)

const stateFile = "state.json"

// state is what a data directory remembers between starts.
type state struct {
	Ports map[string]int `json:"ports,omitempty"`
	// Passwords holds each server's admin password, by the server's name.
	Passwords map[string]string `json:"passwords"`
	// SocketRoot is set when the sockets cannot live in the data directory.
	SocketRoot string `json:"socketRoot,omitempty"`
}

// prepareState reads a directory's state, fills in what it lacks, and saves it.
func prepareState(dir string) (state, error) {
	st, err := readState(dir)
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return state{}, err
	}
	st.makePasswords()
	st.SocketRoot, err = socketRoot(dir, st.SocketRoot)
	if err != nil {
		return state{}, err
	}
	if err := st.write(dir); err != nil {
		return state{}, err
	}
	return st, nil
}

func readState(dir string) (state, error) {
	path := filepath.Join(dir, stateFile)
	content, err := os.ReadFile(path)
	if err != nil {
		return state{}, err
	}
	var st state
	if err := json.Unmarshal(content, &st); err != nil {
		return state{}, fmt.Errorf("%s is damaged; restore it from a backup: %w", path, err)
	}
	return st, nil
}

func (st *state) write(dir string) error {
	content, err := json.MarshalIndent(st, "", "  ")
	if err != nil {
		return err
	}
	return durable.WriteFile(filepath.Join(dir, stateFile), append(content, '\n'))
}

func (st *state) makePasswords() {
	if st.Passwords == nil {
		st.Passwords = map[string]string{}
	}
	for _, name := range []string{storeName, postgresName, mariadbName} {
		if st.Passwords[name] == "" {
			st.Passwords[name] = secret.Token()
		}
	}
}
