// Package version says which build this is.
package version

import (
	"cmp"
	_ "embed"
	"runtime/debug"
	"strings"
)

// shortCommit is how many characters of a commit's hash are shown.
const shortCommit = 12

// The scripts have the linker set these. In any other build they are empty, and Go's own record of
// the build is used.
var Version, Commit, BuildTime string

// declared is the version of a build that has no git tag to go by.
//
//go:embed VERSION
var declared string

// Build identifies the running binary.
type Build struct{ Version, Commit, Time string }

// Current gives the running binary's build.
func Current() Build {
	recorded := recordedByGo()
	return Build{
		Version: cmp.Or(Version, recorded.Version, strings.TrimSpace(declared)),
		Commit:  cmp.Or(Commit, recorded.Commit, "unknown"),
		Time:    cmp.Or(BuildTime, recorded.Time, "unknown"),
	}
}

// recordedByGo leaves empty whatever the Go toolchain did not record.
func recordedByGo() Build {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return Build{}
	}
	var recorded Build
	// These two are what Go makes up when there is no tag.
	if info.Main.Version != "(devel)" && !strings.HasPrefix(info.Main.Version, "v0.0.0-") {
		recorded.Version = info.Main.Version
	}
	for _, setting := range info.Settings {
		switch setting.Key {
		case "vcs.revision":
			recorded.Commit = setting.Value[:min(len(setting.Value), shortCommit)]
		case "vcs.time":
			recorded.Time = setting.Value
		}
	}
	return recorded
}
