package quota

import (
	"errors"
	"strings"

	"github.com/dustin/go-humanize"
)

const maxSize = 1 << 50

// ParseSize reads a size as people write it.
func ParseSize(text string) (int64, error) {
	// The parser drops commas, and would read 1,5GB as 15GB.
	n, err := humanize.ParseBytes(text)
	if err != nil || n > maxSize || strings.Contains(text, ",") {
		return 0, errors.New("must be a size such as 256MiB or 1.5GB, up to 1PiB")
	}
	return int64(n), nil
}
