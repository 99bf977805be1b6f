// Package databaseview holds the list of databases, a database's own pages and their dialogs.
package databaseview

import (
	"net/url"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/views/ui"
)

// Database is one database as its owner sees it.
type Database struct {
	ID        id.ID
	Name      string
	ProjectID id.ID
	CreatedAt time.Time

	Status    ui.Status
	OverQuota bool
	// Overgrown is set while its login is locked because it kept growing over quota.
	Overgrown bool
	// WritesPaused is set while it may not grow for want of disk space, and Runaway if its login is locked for that.
	WritesPaused, Runaway bool
	// Missing is set if it is not on its server. Restoring is set while a restore in place is unfinished.
	Missing, Restoring bool

	SizeBytes int64
	// MeasuredAt is zero until the size has been measured.
	MeasuredAt time.Time

	Backups Standing
	// ConnectionLimit is 0 on a card, and for an engine that has none.
	ConnectionLimit int

	// Scratch is set for a database that erases itself at ExpiresAt.
	Scratch   bool
	ExpiresAt time.Time

	// Bundled is set for a MongoDB database on the bundled engine.
	Bundled bool
	// EngineOff is set while the database's engine is switched off. Login then has no address.
	EngineOff bool
	// Collation is empty unless one was chosen when the database was made.
	Collation string
	// Login has a password only once it has been revealed.
	Login engine.Login
}

// URL is the address of a database's page.
func URL(database id.ID) string { return ui.DatabasesURL + "/" + database.String() }

func (d Database) url(suffix string) string { return URL(d.ID) + suffix }

func (d Database) tableURL(suffix string, table engine.Table) string {
	query := url.Values{"schema": {table.Schema}, "table": {table.Name}}
	return d.url(suffix + "?" + query.Encode())
}

func (d Database) tabs() []ui.Link {
	tabs := []ui.Link{
		{Label: "Connect", URL: d.url("")},
		{Label: "Data", URL: d.url("/data")},
		{Label: "Storage", URL: d.url("/storage")},
		{Label: "Backups", URL: d.url("/backups")},
	}
	if d.Login.Kind.HasExtensions() {
		tabs = append(tabs, ui.Link{Label: "Extensions", URL: d.url("/extensions")})
	}
	return append(tabs,
		ui.Link{Label: "Access", URL: d.url("/access")},
		ui.Link{Label: "Activity", URL: d.url("/activity")},
		ui.Link{Label: "Settings", URL: d.url("/settings")})
}

func (d Database) wording() engine.Wording { return d.Login.Kind.Descriptor().Wording }
