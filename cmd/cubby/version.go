package main

import (
	"fmt"

	"github.com/cubbydb/cubby/internal/base/version"
)

type versionCommand struct{}

func (versionCommand) Run() error {
	build := version.Current()
	_, err := fmt.Printf("cubby %s (commit %s, built %s)\n", build.Version, build.Commit, build.Time)
	return err
}
