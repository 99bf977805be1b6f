// Package databaseview holds the list of databases, a database's own pages and their dialogs.
package databaseview

import (
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/views/ui"
)

// Database is one database as its owner sees it.
type Database struct {
	ID   string
	Name string
	// Status is spelt as in the API.
	Status     string
	SizeBytes  int64
	MeasuredAt time.Time
	CreatedAt  time.Time
	Project    string
	Loading    bool
	// ExpiresAt is set for a scratch database.
	ExpiresAt   time.Time
	LoginLocked bool
	// Bundled is set for a MongoDB database on the bundled engine.
	Bundled bool
	// Login has a password only once it has been revealed.
	Login engine.Login
}

// URL is the address of a database's page.
func URL(id string) string { return ui.DatabasesURL + "/" + id }

func (d Database) url(suffix string) string { return URL(d.ID) + suffix }

func (d Database) tabs() []ui.Link {
	return []ui.Link{
		{Label: "Connect", URL: d.url("")},
		{Label: "Data", URL: d.url("/data")},
		{Label: "Storage", URL: d.url("/storage")},
		{Label: "Backups", URL: d.url("/backups")},
		{Label: "Access", URL: d.url("/access")},
		{Label: "Activity", URL: d.url("/activity")},
		{Label: "Settings", URL: d.url("/settings")},
	}
}

func (d Database) revealed() bool { return d.Login.Password != "" }

// placeholder stands for a hidden password. Unlike the dots that replace it, a URL does not escape it.
const placeholder = "HIDDEN~PASSWORD"

func (d Database) shownLogin() engine.Login {
	login := d.Login
	if !d.revealed() {
		login.Password = placeholder
	}
	return login
}

// secret describes text made from shownLogin. While it is masked, Copy fetches the named part.
func (d Database) secret(name, part, text string) ui.Copyable {
	if !strings.Contains(text, placeholder) {
		return ui.Copyable{Name: name, Text: text, Secret: d.revealed()}
	}
	return ui.Copyable{Name: name, Text: strings.ReplaceAll(text, placeholder, "••••••••••••"), From: d.url("/copy/" + part)}
}

func (d Database) badge() (ui.Tone, string) {
	if d.Loading {
		return ui.Neutral, "Loading"
	}
	switch d.Status {
	case "active":
		return ui.Success, "Active"
	case "over_quota":
		return ui.Warning, "Over quota"
	case "disabled":
		return ui.Failure, "Disabled"
	default:
		return ui.Neutral, d.Status
	}
}

func (d Database) tablesWord() string { return d.Login.Kind.Descriptor().Wording.Tables }
