package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/base/durable"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/store"
)

const secretKeyFile = "secret.key"

// loadKeyring finds the secret key and proves it against the store. It makes a key only for a
// store that has never had one.
func loadKeyring(ctx context.Context, cfg config.Config, st *store.Store) (*secret.Keyring, error) {
	instance, err := st.Instance(ctx)
	fresh := fault.Is(err, fault.NotFound)
	if err != nil && !fresh {
		return nil, err
	}
	key, source, err := findKey(cfg, fresh)
	if err != nil {
		return nil, err
	}
	keyring := secret.NewKeyring(key, cfg.OldSecretKeys...)

	if fresh {
		instanceID := id.New()
		if err := st.InsertInstance(ctx, store.Instance{ID: instanceID, KeyCheck: keyring.Seal(instanceID, "cubby")}); err != nil {
			return nil, err
		}
		if instance, err = st.Instance(ctx); err != nil {
			return nil, err
		}
	}
	if _, err := keyring.Open(instance.ID, instance.KeyCheck); err != nil {
		return nil, fmt.Errorf("the secret key in %s is wrong: this store's passwords are encrypted with another", source)
	}
	return keyring, nil
}

func findKey(cfg config.Config, mayCreate bool) (key secret.Key, source string, err error) {
	if cfg.SecretKey != nil {
		return *cfg.SecretKey, "CUBBY_SECRET_KEY", nil
	}
	path := filepath.Join(cfg.Data, secretKeyFile)
	text, err := os.ReadFile(path)
	switch {
	case err == nil:
		if key, err = secret.ParseKey(string(text)); err != nil {
			err = fmt.Errorf("the secret key in %s %w", path, err)
		}
	case errors.Is(err, fs.ErrNotExist) && mayCreate:
		key = secret.NewKey()
		err = durable.WriteFile(path, []byte(key.Encode()+"\n"))
	case errors.Is(err, fs.ErrNotExist):
		err = fmt.Errorf("the secret key is missing, and this store's passwords are encrypted with it: restore %s or set CUBBY_SECRET_KEY", path)
	}
	return key, path, err
}
