// Package version says which build this is.
package version

import (
	"cmp"
	_ "embed"
	"runtime/debug"
	"strings"
)

// The linker sets these in a build by the scripts. Otherwise Go's own build record serves.
var Version, Commit, BuildTime string

// declared serves a build that has no git tag to go by.
//
//go:embed VERSION
var declared string

// Build identifies the running binary.
type Build struct{ Version, Commit, Time string }

// Current gives the running binary's build.
func Current() Build {
	var recorded Build
	if info, ok := debug.ReadBuildInfo(); ok {
		if info.Main.Version != "(devel)" && !strings.HasPrefix(info.Main.Version, "v0.0.0-") {
			recorded.Version = info.Main.Version
		}
		for _, setting := range info.Settings {
			switch setting.Key {
			case "vcs.revision":
				recorded.Commit = setting.Value[:min(len(setting.Value), 12)]
			case "vcs.time":
				recorded.Time = setting.Value
			}
		}
	}
	return Build{
		Version: cmp.Or(Version, recorded.Version, strings.TrimSpace(declared)),
		Commit:  cmp.Or(Commit, recorded.Commit, "unknown"),
		Time:    cmp.Or(BuildTime, recorded.Time, "unknown"),
	}
}
