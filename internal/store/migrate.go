package store

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/migrations"
)

var migrationLock = id.ID([]byte("cubby migrations"))

// Migrate brings the schema up to date. It refuses a store that a newer Cubby has upgraded.
func (s *Store) Migrate(ctx context.Context) error {
	// goose locks for itself, but River's migrator does not.
	return s.WithLock(ctx, migrationLock, func(ctx context.Context) error {
		if err := s.migrateSchema(ctx); err != nil {
			return err
		}
		return s.migrateJobTables(ctx)
	})
}

func (s *Store) migrateSchema(ctx context.Context) error {
	locker, err := lock.NewPostgresSessionLocker()
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(goose.DialectPostgres, stdlib.OpenDBFromPool(s.pool), migrations.Files,
		goose.WithSessionLocker(locker))
	if err != nil {
		return err
	}
	defer provider.Close()

	current, known, err := provider.GetVersions(ctx)
	if err != nil {
		return err
	}
	if current > known {
		return fmt.Errorf("the store is at version %d and this Cubby knows only up to %d: "+
			"run the newer Cubby that upgraded it", current, known)
	}
	_, err = provider.Up(ctx)
	return err
}

func (s *Store) migrateJobTables(ctx context.Context) error {
	migrator, err := rivermigrate.New(riverpgxv5.New(s.pool), &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	_, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, nil)
	return err
}
