package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/cubbydb/cubby/internal/app/config"
)

// envFile is the flag that names a settings file. A variable in the environment wins over the file's.
type envFile string

// BeforeReset runs before kong reads the environment.
func (envFile) BeforeReset(ctx *kong.Context, trace *kong.Path) error {
	path := string(ctx.FlagValue(trace.Flag).(envFile))
	variables, err := config.ReadEnvFile(path)
	if err != nil {
		return err
	}
	known := variablesOf(ctx.Model.Node)
	for name, value := range variables {
		if !strings.HasPrefix(name, config.Prefix) {
			continue
		}
		if !slices.Contains(known, name) {
			fmt.Fprintf(os.Stderr, "cubby: %s in %s is not a setting\n", name, path)
		}
		if value == "" || os.Getenv(name) != "" {
			continue
		}
		if err := os.Setenv(name, value); err != nil {
			return fmt.Errorf("%s in %s: %w", name, path, err)
		}
	}
	return nil
}

// variablesOf lists the environment variables that a command and its subcommands read.
func variablesOf(command *kong.Node) []string {
	var names []string
	for _, flag := range command.Flags {
		names = append(names, flag.Envs...)
	}
	for _, child := range command.Children {
		names = append(names, variablesOf(child)...)
	}
	return names
}
