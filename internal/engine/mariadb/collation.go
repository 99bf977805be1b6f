package mariadb

import (
	"cmp"
	"context"
	"regexp"
	"strings"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

// unknownCollation has the numbers for a character set, a collation and a pair of them that the server lacks.
var unknownCollation = []uint16{1115, 1273, 1253}

var collationName = regexp.MustCompile(`^[a-z0-9_]+$`)

// FindCollation implements engine.Collator.
func (e *Engine) FindCollation(ctx context.Context, name string) (string, error) {
	name = strings.ToLower(name)
	// These serve several character sets, and the server lists them without one.
	if strings.HasPrefix(name, "uca1400_") {
		name = "utf8mb4_" + name
	}
	if !collationName.MatchString(name) {
		return "", noSuchCollation()
	}
	query := "SELECT COLLATION(CONVERT('' USING " + identifier(charsetOf(name)) + ") COLLATE " + identifier(name) + ")"
	found, err := ask(e, "look for a collation", func() (string, error) {
		var found string
		err := e.db.QueryRowContext(ctx, query).Scan(&found)
		return found, err
	})
	if hasNumber(err, unknownCollation...) || found == "filename" { // The server keeps that one for its files' names.
		return "", noSuchCollation()
	}
	return found, err
}

func noSuchCollation() error {
	return fault.Field("collation",
		"MariaDB has no such collation. SHOW COLLATION lists them; utf8mb4_general_ci and utf8mb4_bin are two.")
}

func charsetOf(collation string) string {
	charset, _, _ := strings.Cut(collation, "_")
	return charset
}

// textDefaults ends a CREATE DATABASE or an ALTER DATABASE.
func textDefaults(t engine.Tenant) string {
	collation := cmp.Or(t.Collation, engine.MariaDBCollation)
	return " CHARACTER SET " + identifier(charsetOf(collation)) + " COLLATE " + identifier(collation)
}

func collateDatabase(collation string) string {
	return "ALTER DATABASE COLLATE " + spellCollation(collation)
}

// spellCollation quotes the one name that is a keyword too.
func spellCollation(name string) string {
	if strings.EqualFold(name, "binary") {
		return identifier(name)
	}
	return name
}
