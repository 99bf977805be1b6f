package config

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const maxEnvFileBytes = 1 << 20

// The dotenv libraries expand $ and drop backslashes, which changes passwords without a word.
var (
	lineEnd    = regexp.MustCompile(`\r\n?|\n`)
	assignment = regexp.MustCompile(`^(?:export\s+)?(\w+)\s*=(?:\s*'([^']*)'|\s*"((?:[^"\\]|\\.)*)"|\s*([^\s'"#].*?)|(#.*?)|)(?:\s+#.*)?$`)
	unescape   = strings.NewReplacer(`\"`, `"`, `\\`, `\`)
)

// ReadEnvFile reads NAME=value lines. Its errors never quote the file, which holds secrets.
func ReadEnvFile(path string) (map[string]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(file, unicode.BOMOverride(transform.Nop)), maxEnvFileBytes+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxEnvFileBytes {
		return nil, fmt.Errorf("%s is larger than 1 MiB", path)
	}
	variables := map[string]string{}
	for i, line := range lineEnd.Split(string(text), -1) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		parts := assignment.FindStringSubmatch(line)
		if parts == nil {
			return nil, fmt.Errorf("line %d of %s is not NAME=value", i+1, path)
		}
		variables[parts[1]] = parts[2] + unescape.Replace(parts[3]) + parts[4] + parts[5]
	}
	return variables, nil
}
