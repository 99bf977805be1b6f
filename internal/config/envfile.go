package config

import (
	"fmt"
	"io"
	"maps"
	"os"
	"strings"

	"github.com/joho/godotenv"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const maxEnvFileBytes = 1 << 20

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
	for i, line := range strings.Split(string(text), "\n") {
		// godotenv would expand what follows a $ in a password, so it sees a NUL in its place.
		parsed, err := godotenv.Unmarshal(strings.ReplaceAll(line, "$", "\x00"))
		if _, nameless := parsed[""]; err != nil || nameless {
			return nil, fmt.Errorf("line %d of %s is not NAME=value", i+1, path)
		}
		for name, value := range parsed {
			parsed[name] = strings.ReplaceAll(value, "\x00", "$")
		}
		maps.Copy(variables, parsed)
	}
	return variables, nil
}
