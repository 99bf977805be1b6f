// Package migrations holds the store's schema. A released migration is never edited.
package migrations

import "embed"

// Files are the numbered SQL migrations, in goose's format.
//
//go:embed *.sql
var Files embed.FS
