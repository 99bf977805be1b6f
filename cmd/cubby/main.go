// Cubby is a self-hosted database service: MariaDB, PostgreSQL and MongoDB in a click or a curl.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/cubbydb/cubby/internal/base/version"
	"github.com/cubbydb/cubby/internal/docdb/ferret"
)

type commands struct {
	EnvFile envFile `env:"-" placeholder:"FILE" help:"Read CUBBY_ settings from a file. Flags and the environment win."`

	Serve  serveCommand  `cmd:"" help:"Run the dashboard, the APIs and any local servers."`
	Doctor doctorCommand `cmd:"" help:"Check the store, the secret key and every server. Exits 1 on a finding."`
	User   struct {
		ResetPassword resetPasswordCommand `cmd:"" help:"Give a user a temporary password, to get a locked-out operator back in."`
	} `cmd:"" help:"Manage users from the machine that Cubby runs on."`
	DB      dbCommands     `cmd:"" name:"db" help:"Use your databases, with an API key."`
	Version versionCommand `cmd:"" help:"Print the version, commit and build time."`
}

func main() {
	ferret.RunIfChild()
	endings := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // As it is under nohup.
		endings = append(endings, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), endings...)
	defer stop()

	unsetEmptySettings()
	if len(os.Args) == 1 {
		os.Args = append(os.Args, "--help")
	}
	cli := kong.Parse(&commands{},
		kong.Name("cubby"),
		kong.Description("MariaDB, PostgreSQL and MongoDB databases in a click or a curl."),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.DefaultEnvars("CUBBY"),
		kong.BindTo(ctx, (*context.Context)(nil)),
	)
	cli.FatalIfErrorf(cli.Run())
}

// unsetEmptySettings makes CUBBY_X= mean the default, as settings files often intend.
func unsetEmptySettings() {
	for _, variable := range os.Environ() {
		if name, value, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "CUBBY_") && value == "" {
			_ = os.Unsetenv(name)
		}
	}
}

type versionCommand struct{}

func (versionCommand) Run() error {
	build := version.Current()
	_, err := fmt.Printf("cubby %s (commit %s, built %s)\n", build.Version, build.Commit, build.Time)
	return err
}
