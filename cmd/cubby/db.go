package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"text/tabwriter"

	"github.com/cubbydb/cubby/internal/apiclient"
	"github.com/cubbydb/cubby/internal/app/config"
)

const mebibyte = 1 << 20

type dbCommands struct {
	URL  string `default:"http://127.0.0.1:8080" help:"Where Cubby is."`
	Key  string `placeholder:"KEY" help:"An API key. Prefer the variable: others can read a command line."`
	JSON bool   `env:"-" help:"Print the API's data as JSON."`

	List   dbList   `cmd:"" help:"List your databases."`
	Create dbCreate `cmd:"" help:"Create a database, and print its connection string."`
	Reveal dbURL    `cmd:"" name:"url" help:"Print a database's connection string."`
	Rotate dbRotate `cmd:"" help:"Set a new password, and print the new connection string."`
	Shell  dbShell  `cmd:"" help:"Open psql, mariadb or mongosh on a database."`

	Clone   dbClone   `cmd:"" help:"Copy a database into a new one, and print its connection string."`
	Backup  dbBackup  `cmd:"" help:"Back up a database, and print the backup's id once it is verified."`
	Backups dbBackups `cmd:"" help:"List a database's backups, newest first."`
	Restore dbRestore `cmd:"" help:"Replace a database's contents with a backup's. What it replaces is backed up first."`
	Cancel  dbCancel  `cmd:"" help:"Cancel a clone, a backup, a restore or an import, and wait until it is undone."`
}

func (c *dbCommands) client() apiclient.Client { return apiclient.Client{URL: c.URL, Key: c.Key} }

// print writes a database's connection string, or all of it as JSON.
func (c *dbCommands) print(db apiclient.Database) error {
	return c.printEither(db.ConnectionString, db)
}

// printEither writes a line, or the API's data as JSON.
func (c *dbCommands) printEither(line string, data json.Marshaler) error {
	if c.JSON {
		return json.NewEncoder(os.Stdout).Encode(data)
	}
	_, err := fmt.Println(line)
	return err
}

// named is the argument of the commands that act on one database.
type named struct {
	Name string `arg:"" help:"The database's name or id."`
}

type dbList struct{}

func (dbList) Run(ctx context.Context, parent *dbCommands) error {
	databases, err := parent.client().List(ctx)
	if err != nil {
		return err
	}
	if parent.JSON {
		return json.NewEncoder(os.Stdout).Encode(databases)
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "NAME\tENGINE\tSTATUS\tSIZE\tID")
	for _, db := range databases {
		size := float64(db.SizeBytes) / mebibyte
		fmt.Fprintf(table, "%s\t%s\t%s\t%.1f MiB\t%s\n", db.Name, db.Engine, db.Condition(), size, db.ID)
	}
	return table.Flush()
}

// lifetime is the flag of the commands that make a database.
type lifetime struct {
	TTL string `env:"-" placeholder:"DURATION" help:"Make a scratch database, which erases itself after this long."`
}

// request asks for a database of this lifetime.
func (l lifetime) request(name string) (apiclient.Request, error) {
	if l.TTL == "" {
		return apiclient.Request{Name: name}, nil
	}
	ttl, err := config.ParseDuration(l.TTL)
	if err != nil {
		return apiclient.Request{}, errors.New("--ttl must be a duration, such as 90m or 2d")
	}
	return apiclient.Request{Name: name, TTLSeconds: new(int64(ttl.Seconds()))}, nil
}

type dbCreate struct {
	Name      string `arg:"" help:"Letters, digits, _ and -."`
	Engine    string `env:"-" placeholder:"ENGINE" help:"${engine_choices}."`
	Collation string `env:"-" placeholder:"NAME" help:"A MariaDB collation, or an ICU locale on PostgreSQL."`
	lifetime
}

func (c dbCreate) Run(ctx context.Context, parent *dbCommands) error {
	request, err := c.request(c.Name)
	if err != nil {
		return err
	}
	request.Engine = c.Engine
	request.Collation = c.Collation
	db, err := parent.client().Create(ctx, request)
	if err != nil {
		return err
	}
	return parent.print(db)
}

type dbURL struct{ named }

func (c dbURL) Run(ctx context.Context, parent *dbCommands) error {
	db, err := parent.client().Reveal(ctx, c.Name)
	if err != nil {
		return err
	}
	return parent.print(db)
}

type dbRotate struct {
	named
	Force bool `env:"-" help:"Do so even if the database is missing from its server, to shut out a leaked password."`
}

func (c dbRotate) Run(ctx context.Context, parent *dbCommands) error {
	db, err := parent.client().Rotate(ctx, c.Name, c.Force)
	if err != nil {
		return err
	}
	return parent.print(db)
}
