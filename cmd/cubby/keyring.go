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
	key, err := findKey(cfg, fresh)
	if err != nil {
		return nil, err
	}
	keyring := secret.NewKeyring(key, cfg.OldSecretKeys...)

	if fresh {
		instance, err = claimStore(ctx, st, keyring)
		if err != nil {
			return nil, err
		}
	}
	if _, err := keyring.Open(instance.ID, instance.KeyCheck); err != nil {
		return nil, fmt.Errorf("the secret key in %s is wrong: this store's passwords are encrypted with another", keySource(cfg))
	}
	return keyring, nil
}

// claimStore seals a text by which later starts can prove their key. It reads the record back,
// because another replica may have been first.
func claimStore(ctx context.Context, st *store.Store, keyring *secret.Keyring) (store.Instance, error) {
	instanceID := id.New()
	instance := store.Instance{ID: instanceID, KeyCheck: keyring.Seal(instanceID, "cubby")}
	if err := st.InsertInstance(ctx, instance); err != nil {
		return store.Instance{}, err
	}
	return st.Instance(ctx)
}

// keySource tells the operator where the key came from.
func keySource(cfg config.Config) string {
	if cfg.SecretKey != nil {
		return "CUBBY_SECRET_KEY"
	}
	return keyPath(cfg)
}

func keyPath(cfg config.Config) string { return filepath.Join(cfg.Data, secretKeyFile) }

func findKey(cfg config.Config, mayCreate bool) (secret.Key, error) {
	if cfg.SecretKey != nil {
		return *cfg.SecretKey, nil
	}
	path := keyPath(cfg)
	text, err := os.ReadFile(path)
	missing := errors.Is(err, fs.ErrNotExist)
	if missing && mayCreate {
		return createKey(path)
	}
	if missing {
		return secret.Key{}, fmt.Errorf("the secret key is missing, and this store's passwords are encrypted with it: "+
			"restore %s or set CUBBY_SECRET_KEY", path)
	}
	if err != nil {
		return secret.Key{}, err
	}
	key, err := secret.ParseKey(string(text))
	if err != nil {
		return secret.Key{}, fmt.Errorf("the secret key in %s %w", path, err)
	}
	return key, nil
}

func createKey(path string) (secret.Key, error) {
	key := secret.NewKey()
	if err := durable.WriteFile(path, []byte(key.Encode()+"\n")); err != nil {
		return secret.Key{}, err
	}
	return key, nil
}
