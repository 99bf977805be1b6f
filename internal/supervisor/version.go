package supervisor

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"strconv"

	"github.com/cubbydb/cubby/internal/base/program"
)

var versionNumber = regexp.MustCompile(`(\d+)(?:\.(\d+))?`)

// numberIn reads a text that is all digits, and gives 0 for any other.
func numberIn(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

type version struct{ major, minor int }

func parseVersion(text string) (version, error) {
	match := versionNumber.FindStringSubmatch(text)
	if match == nil {
		return version{}, fmt.Errorf("no version number in %q", text)
	}
	return version{major: numberIn(match[1]), minor: numberIn(match[2])}, nil
}

func (v version) String() string { return fmt.Sprintf("%d.%d", v.major, v.minor) }

func (v version) before(other version) bool {
	if v.major != other.major {
		return v.major < other.major
	}
	return v.minor < other.minor
}

func programVersion(ctx context.Context, path string, args ...string) (version, error) {
	text, err := program.Version(ctx, path, args...)
	if err != nil {
		return version{}, err
	}
	return parseVersion(text)
}

func fileVersion(path string) (version, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return version{}, err
	}
	return parseVersion(string(content))
}
