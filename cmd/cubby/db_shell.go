package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"

	"github.com/cubbydb/cubby/internal/apiclient"
	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/program"
	"github.com/cubbydb/cubby/internal/engine"
)

type dbShell struct {
	named
	Args []string `arg:"" optional:"" help:"After --, more arguments for the client."`
}

func (c dbShell) Run(ctx context.Context, parent *dbCommands) error {
	db, err := parent.client().Reveal(ctx, c.Name)
	if err != nil {
		return err
	}
	shell, err := shellFor(db)
	if err != nil {
		return err
	}
	path, err := program.Find(shell.Program)
	if err != nil {
		return fmt.Errorf("%s is not installed. Install it, or give another client the output of: cubby db url %s",
			shell.Program, db.Name)
	}
	args := slices.Concat([]string{path}, shell.Args, c.Args)
	// The client replaces this process, and so gets its terminal, its signals and its exit status.
	return syscall.Exec(path, args, environmentWith(shell.Env))
}

func shellFor(db apiclient.Database) (engine.Shell, error) {
	address, err := dburl.Parse(db.ConnectionString)
	if err != nil {
		return engine.Shell{}, err
	}
	if !slices.Contains(engine.Kinds, db.Engine) {
		return engine.Shell{}, fmt.Errorf("this version of Cubby has no client for %q", db.Engine)
	}
	login := engine.Login{Kind: db.Engine, Database: address.Database, User: address.User, Password: address.Password}
	login.Host, login.Port = address.HostPort(db.Engine.DefaultPort())
	login.Route = db.Engine.RouteOf(address)
	return db.Engine.Descriptor().Shell(login, db.ConnectionString), nil
}

// environmentWith is this process's environment without Cubby's settings. The given variables
// replace any of the same name.
func environmentWith(variables []string) []string {
	inherited := slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, config.Prefix)
	})
	// Cmd.Environ keeps only the last value of each name.
	command := exec.Cmd{Env: append(inherited, variables...)}
	return command.Environ()
}
