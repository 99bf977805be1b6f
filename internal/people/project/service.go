// Package project holds the rules for projects, which group databases and confine keys.
package project

import (
	"context"

	"github.com/cubbydb/cubby/internal/action/audit"
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	maxNameLength = 63
	maxProjects   = 100
)

// Service manages an account's projects.
type Service struct{ store *store.Store }

// NewService makes the service.
func NewService(st *store.Store) *Service { return &Service{store: st} }

// List gives the caller's projects by name.
func (s *Service) List(ctx context.Context, by caller.Caller) ([]store.Project, error) {
	return s.store.Projects(ctx, by.Account.ID)
}

// Create makes a project.
func (s *Service) Create(ctx context.Context, by caller.Caller, name string) (store.Project, error) {
	return s.change(ctx, by, audit.ProjectCreated, func(tx *store.Tx) (store.Project, error) {
		existing, err := tx.Projects(ctx, by.Account.ID)
		if err != nil {
			return store.Project{}, err
		}
		if len(existing) >= maxProjects {
			return store.Project{}, fault.New(fault.Exhausted, "An account has at most %d projects. Delete one first.", maxProjects)
		}
		return saveAs(ctx, tx, store.Project{ID: id.New(), AccountID: by.Account.ID}, name)
	})
}

// Rename changes a project's name.
func (s *Service) Rename(ctx context.Context, by caller.Caller, projectID id.ID, name string) (store.Project, error) {
	return s.change(ctx, by, audit.ProjectRenamed, func(tx *store.Tx) (store.Project, error) {
		project, err := tx.Project(ctx, by.Account.ID, projectID)
		if err != nil {
			return store.Project{}, err
		}
		return saveAs(ctx, tx, project, name)
	})
}

// Delete removes an empty project. One that has keys must stay: without it, they would see every database.
func (s *Service) Delete(ctx context.Context, by caller.Caller, projectID id.ID) error {
	_, err := s.change(ctx, by, audit.ProjectDeleted, func(tx *store.Tx) (store.Project, error) {
		project, err := tx.Project(ctx, by.Account.ID, projectID)
		if err != nil {
			return store.Project{}, err
		}
		if err := checkEmpty(ctx, tx, project); err != nil {
			return store.Project{}, err
		}
		return project, tx.DeleteProject(ctx, project.ID)
	})
	return err
}

func checkEmpty(ctx context.Context, tx *store.Tx, project store.Project) error {
	inUse, err := tx.ProjectInUse(ctx, project.ID)
	if err != nil {
		return err
	}
	if inUse {
		return fault.New(fault.Conflict, "This project still has databases or keys. Move or delete those first.")
	}
	return nil
}

func saveAs(ctx context.Context, tx *store.Tx, project store.Project, name string) (store.Project, error) {
	name, err := fault.RequiredLine("name", name, maxNameLength)
	if err != nil {
		return store.Project{}, err
	}
	project.Name = name
	return project, tx.SaveProject(ctx, project)
}

// change runs fn under the account's lock, and audits the project that fn gives.
func (s *Service) change(
	ctx context.Context, by caller.Caller, what audit.Type, fn func(*store.Tx) (store.Project, error),
) (store.Project, error) {
	if err := by.RequireLogin(); err != nil {
		return store.Project{}, err
	}
	if err := by.RequireApp(); err != nil {
		return store.Project{}, err
	}
	var project store.Project
	err := s.store.InTx(ctx, func(tx *store.Tx) error {
		owner, err := tx.LockAccount(ctx, by.Account.ID)
		if err != nil {
			return err
		}
		project, err = fn(tx)
		if err != nil {
			return err
		}
		details := audit.Details{ProjectID: id.AsUUID(project.ID), Name: project.Name}
		return audit.Record(ctx, tx.Queries, by, what, owner.ID, details)
	})
	return project, err
}
