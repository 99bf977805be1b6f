package main

import (
	"cmp"
	"os"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/cubbydb/cubby/internal/app/config"
	"github.com/cubbydb/cubby/internal/supervisor"
)

func loadConfig(flags config.Flags) (config.Config, error) {
	// A path from a settings file has passed through no shell, so its ~ is expanded here.
	for _, path := range []*string{&flags.Data, &flags.BackupDir, &flags.TLSCert, &flags.TLSKey} {
		if strings.HasPrefix(*path, "~/") {
			*path = kong.ExpandPath(*path)
		}
	}
	flags.Data = cmp.Or(flags.Data, supervisor.DefaultDir())
	return config.Load(flags)
}

// unsetEmptySettings makes CUBBY_X= mean the default, as settings files often intend.
func unsetEmptySettings() {
	for _, variable := range os.Environ() {
		name, value, _ := strings.Cut(variable, "=")
		if strings.HasPrefix(name, config.Prefix) && value == "" {
			_ = os.Unsetenv(name)
		}
	}
}
