package config

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const maxEnvFileBytes = 1 << 20

// These are the ways to write what follows "NAME=". Each captures the value.
const (
	singleQuoted = `\s*'([^']*)'`
	doubleQuoted = `\s*"((?:[^"\\]|\\.)*)"`
	unquoted     = `\s*([^\s'"#].*?)`
	// A # starts a comment only after a space, so NAME=#1 has a value.
	leadingHash = `(#.*?)`

	anyValue        = singleQuoted + `|` + doubleQuoted + `|` + unquoted + `|` + leadingHash
	trailingComment = `\s+#.*`
)

var (
	lineEnd    = regexp.MustCompile(`\r\n?|\n`)
	assignment = regexp.MustCompile(`^(?:export\s+)?(\w+)\s*=(?:` + anyValue + `)?(?:` + trailingComment + `)?$`)
	unescape   = strings.NewReplacer(`\"`, `"`, `\\`, `\`)
)

// ReadEnvFile reads NAME=value lines. Its errors never quote the file, which holds secrets.
//
// No dotenv library is used: they expand $ and drop backslashes, which silently changes passwords.
func ReadEnvFile(path string) (map[string]string, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	variables := map[string]string{}
	for i, line := range lineEnd.Split(text, -1) {
		line = strings.TrimSpace(line)
		if line == "" || strings.HasPrefix(line, "#") {
			continue
		}
		name, value, ok := parseAssignment(line)
		if !ok {
			return nil, fmt.Errorf("line %d of %s is not NAME=value", i+1, path)
		}
		variables[name] = value
	}
	return variables, nil
}

// readText reads a file in UTF-8, or in the UTF-16 that its byte-order mark announces.
func readText(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	decoded := transform.NewReader(file, unicode.BOMOverride(transform.Nop))
	text, err := io.ReadAll(io.LimitReader(decoded, maxEnvFileBytes+1))
	if err != nil {
		return "", err
	}
	if len(text) > maxEnvFileBytes {
		return "", fmt.Errorf("%s is larger than 1 MiB", path)
	}
	return string(text), nil
}

func parseAssignment(line string) (name, value string, ok bool) {
	parts := assignment.FindStringSubmatch(line)
	if parts == nil {
		return "", "", false
	}
	// At most one of the ways to write a value has matched. Only double quotes have escapes.
	return parts[1], cmp.Or(parts[2], unescape.Replace(parts[3]), parts[4], parts[5]), true
}
