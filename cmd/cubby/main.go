// Cubby is a self-hosted database service: MariaDB, PostgreSQL and MongoDB in a click or a curl.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/docdb/ferret"
)

type commands struct {
	EnvFile envFile `env:"-" placeholder:"FILE" help:"Read CUBBY_ settings from a file. Flags and the environment win."`

	Serve   serveCommand   `cmd:"" help:"Run the dashboard, the APIs and any local servers."`
	Doctor  doctorCommand  `cmd:"" help:"Check the store, the secret key and every server. Exits 1 on a finding."`
	User    userCommands   `cmd:"" help:"Manage users from the machine that Cubby runs on."`
	DB      dbCommands     `cmd:"" name:"db" help:"Use your databases, with an API key."`
	Version versionCommand `cmd:"" help:"Print the version, commit and build time."`
}

func main() {
	ferret.RunIfChild()
	ctx, stop := signal.NotifyContext(context.Background(), stopSignals()...)
	defer stop()

	unsetEmptySettings()
	if len(os.Args) == 1 {
		os.Args = append(os.Args, "--help")
	}
	cli := kong.Parse(&commands{},
		kong.Name("cubby"),
		kong.Description("${engine_titles} databases in a click or a curl."),
		kong.Vars(config.EngineVariables()),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.DefaultEnvars("CUBBY"),
		kong.BindTo(ctx, (*context.Context)(nil)),
	)
	cli.FatalIfErrorf(cli.Run())
}

// stopSignals leaves out a hang-up that is ignored already, as it is under nohup.
func stopSignals() []os.Signal {
	if signal.Ignored(syscall.SIGHUP) {
		return []os.Signal{os.Interrupt, syscall.SIGTERM}
	}
	return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}
}
