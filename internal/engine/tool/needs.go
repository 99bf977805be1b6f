package tool

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/program"
	"github.com/cubbydb/cubby/internal/engine"
)

// need is a program that an engine runs.
type need struct {
	name string
	// readsServer is set for one that refuses a server newer than itself.
	readsServer bool
	// purpose is what fails without it.
	purpose string
}

var needs = map[engine.Kind][]need{
	engine.Postgres: {
		{name: "pg_dump", readsServer: true, purpose: "Backups and clones"},
		{name: "pg_restore", purpose: "Imports of custom-format dumps"},
	},
}

// Versioned is an engine whose programs must be as new as its server.
type Versioned interface {
	MajorVersion(ctx context.Context) (int, error)
}

// Lack is a program that an engine needs, and that is missing from this machine or too old.
type Lack struct {
	Program string
	// Advice says what fails, and how to mend it.
	Advice string
}

// Lacks lists what this machine lacks for a server. The version is zero unless the engine is Versioned.
func Lacks(ctx context.Context, kind engine.Kind, serverVersion int) []Lack {
	var lacks []Lack
	for _, n := range needs[kind] {
		command := Command{Name: n.name}
		if n.readsServer {
			command.ServerVersion = serverVersion
		}
		if _, err := command.find(ctx); err != nil {
			lacks = append(lacks, Lack{Program: n.name, Advice: n.purpose + " fail, because " + err.Error()})
		}
	}
	return lacks
}

func (c Command) find(ctx context.Context) (string, error) {
	if c.ServerVersion == 0 {
		return program.Find(c.Name)
	}
	return program.FindFor(ctx, c.Name, c.ServerVersion)
}
