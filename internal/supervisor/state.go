package supervisor

import (
	"encoding/json"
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

func readState(dir string) (state, error) {
	var st state
	path := filepath.Join(dir, stateFile)
	content, err := os.ReadFile(path)
	if err != nil {
		return st, err
	}
	if err := json.Unmarshal(content, &st); err != nil {
		return st, fmt.Errorf("%s is damaged; restore it from a backup: %w", path, err)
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
