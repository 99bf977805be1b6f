// Package project holds the rules for projects, which group databases and confine keys.
package project

import (
	"cmp"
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
	project := store.Project{ID: id.New(), AccountID: by.Account.ID}
	err := s.change(ctx, by, audit.ProjectCreated, &project, func(tx *store.Tx) error {
		existing, err := tx.Projects(ctx, by.Account.ID)
		if err == nil && len(existing) >= maxProjects {
			err = fault.New(fault.Exhausted, "An account has at most %d projects. Delete one first.", maxProjects)
		}
		if err != nil {
			return err
		}
		return saveAs(ctx, tx, &project, name)
	})
	return project, err
}

// Rename changes a project's name.
func (s *Service) Rename(ctx context.Context, by caller.Caller, projectID id.ID, name string) (project store.Project, err error) {
	err = s.change(ctx, by, audit.ProjectRenamed, &project, func(tx *store.Tx) (err error) {
		if project, err = tx.Project(ctx, by.Account.ID, projectID); err != nil {
			return err
		}
		return saveAs(ctx, tx, &project, name)
	})
	return project, err
}

// Delete removes an empty project. One with keys must stay, or they would see everything.
func (s *Service) Delete(ctx context.Context, by caller.Caller, projectID id.ID) error {
	var project store.Project
	return s.change(ctx, by, audit.ProjectDeleted, &project, func(tx *store.Tx) (err error) {
		if project, err = tx.Project(ctx, by.Account.ID, projectID); err != nil {
			return err
		}
		inUse, err := tx.ProjectInUse(ctx, project.ID)
		if err != nil {
			return err
		}
		if inUse {
			return fault.New(fault.Conflict, "This project still has databases or keys. Move or delete those first.")
		}
		return tx.DeleteProject(ctx, project.ID)
	})
}

func saveAs(ctx context.Context, tx *store.Tx, project *store.Project, name string) (err error) {
	if project.Name, err = fault.RequiredLine("name", name, maxNameLength); err != nil {
		return err
	}
	return tx.SaveProject(ctx, *project)
}

// change runs fn under the account's lock, and audits the project as fn leaves it.
func (s *Service) change(ctx context.Context, by caller.Caller, what audit.Type, project *store.Project, fn func(*store.Tx) error) error {
	if err := cmp.Or(by.RequireLogin(), by.RequireApp()); err != nil {
		return err
	}
	return s.store.InTx(ctx, func(tx *store.Tx) error {
		if _, err := tx.LockAccount(ctx, by.Account.ID); err != nil {
			return err
		}
		if err := fn(tx); err != nil {
			return err
		}
		return audit.Record(ctx, tx.Queries, by, what, by.Account.ID, audit.Details{ProjectID: id.AsUUID(project.ID), Name: project.Name})
	})
}
