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
}

func (c *dbCommands) client() apiclient.Client { return apiclient.Client{URL: c.URL, Key: c.Key} }

// print writes a database's connection string, or all of it as JSON.
func (c *dbCommands) print(db apiclient.Database) error {
	if c.JSON {
		return json.NewEncoder(os.Stdout).Encode(db)
	}
	_, err := fmt.Println(db.ConnectionString)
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
		fmt.Fprintf(table, "%s\t%s\t%s\t%.1f MiB\t%s\n", db.Name, db.Engine, db.Status, size, db.ID)
	}
	return table.Flush()
}

type dbCreate struct {
	Name   string `arg:"" help:"Letters, digits, _ and -."`
	Engine string `env:"-" placeholder:"ENGINE" help:"${engine_choices}."`
	TTL    string `env:"-" placeholder:"DURATION" help:"Make a scratch database, which erases itself after this long."`
}

func (c dbCreate) Run(ctx context.Context, parent *dbCommands) error {
	request := apiclient.Request{Name: c.Name, Engine: c.Engine}
	if c.TTL != "" {
		ttl, err := config.ParseDuration(c.TTL)
		if err != nil {
			return errors.New("--ttl must be a duration, such as 90m or 2d")
		}
		request.TTLSeconds = new(int64(ttl.Seconds()))
	}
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

type dbRotate struct{ named }

func (c dbRotate) Run(ctx context.Context, parent *dbCommands) error {
	db, err := parent.client().Rotate(ctx, c.Name)
	if err != nil {
		return err
	}
	return parent.print(db)
}
