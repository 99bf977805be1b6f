package upgrade_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// move is all that loading a fixture changes: its times and its ports.
type move struct {
	// age is whole seconds.
	age time.Duration
	// ports gives the new port for each old one.
	ports map[int]int
}

var (
	loopbackAddress = regexp.MustCompile(`127\.0\.0\.1:\d+`)

	// The rest match paths in an answer, such as .data.databases[0].name.

	// measured are the fields that each server measures afresh. They must be there, with any value.
	measured = regexp.MustCompile(`^\.data\.(storage\.usedBytes|(databases\[\d+\]\.)?(sizeBytes|sizeRefreshedAt))$`)
	// tenantData holds tenants' own values, which no move touches.
	tenantData = regexp.MustCompile(`\.(rows|parameters|documents)\b`)
	portField  = regexp.MustCompile(`[._]port$`)
)

// url is a text, such as a connection string, with its addresses moved.
func (m move) url(old string) string {
	return loopbackAddress.ReplaceAllStringFunc(old, func(address string) string {
		host, port, _ := strings.Cut(address, ":")
		return host + ":" + m.port(port)
	})
}

func (m move) port(old string) string {
	for from, to := range m.ports {
		if strconv.Itoa(from) == old {
			return strconv.Itoa(to)
		}
	}
	return old
}

// time is a UTC time moved, with its fraction spelt as before. Any other text stays as it is.
func (m move) time(old string) string {
	const upToSeconds = "2006-01-02T15:04:05"
	at, err := time.Parse(time.RFC3339, old)
	if err != nil {
		return old
	}
	return at.Add(m.age).Format(upToSeconds) + old[len(upToSeconds):]
}

// value is what a string, number, boolean or null in an old answer must have become.
func (m move) value(path string, old any) any {
	if tenantData.MatchString(path) {
		return old
	}
	if text, ok := old.(string); ok {
		return m.url(m.time(text))
	}
	if number, ok := old.(json.Number); ok && portField.MatchString(path) {
		return json.Number(m.port(number.String()))
	}
	return old
}

// differences lists where an answer departs from the release's. It may have more fields, and
// nothing else: lists keep their length and their order.
func (m move) differences(path string, old, now any) []string {
	if measured.MatchString(path) || isRefusalText(path, old) {
		return nil
	}
	switch old := old.(type) {
	case map[string]any:
		return m.objectDifferences(path, old, now)
	case []any:
		return m.listDifferences(path, old, now)
	}
	if want := m.value(path, old); want != now {
		return []string{fmt.Sprintf("%s is %#v, not %#v", path, now, want)}
	}
	return nil
}

// isRefusalText reports a sentence that explains a refusal. It may be reworded, unlike a code.
func isRefusalText(path string, old any) bool {
	text, _ := old.(string)
	return (path == ".error" || path == ".message") && strings.Contains(text, " ")
}

func (m move) objectDifferences(path string, old map[string]any, now any) []string {
	object, ok := now.(map[string]any)
	if !ok {
		return []string{path + " is not an object"}
	}
	var found []string
	for _, name := range slices.Sorted(maps.Keys(old)) {
		field, ok := object[name]
		if !ok {
			found = append(found, path+"."+name+" is missing")
			continue
		}
		found = append(found, m.differences(path+"."+name, old[name], field)...)
	}
	return found
}

func (m move) listDifferences(path string, old []any, now any) []string {
	list, ok := now.([]any)
	if !ok || len(list) != len(old) {
		return []string{fmt.Sprintf("%s is not a list of %d", path, len(old))}
	}
	var found []string
	for i := range old {
		found = append(found, m.differences(fmt.Sprintf("%s[%d]", path, i), old[i], list[i])...)
	}
	return found
}

// parseJSON keeps each number as it is spelt, since a float64 would hide a change in a large one.
func parseJSON(t *testing.T, text string) any {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	var value any
	require.NoError(t, decoder.Decode(&value), text)
	return value
}

func TestOnlyNewFieldsAndTheMoveAreForgiven(t *testing.T) {
	moved := move{age: 48 * time.Hour, ports: map[int]int{5432: 15000}}
	const at, later = `"2020-02-28T10:00:00.120Z"`, `"2020-03-01T10:00:00.120Z"`
	for _, c := range []struct {
		name, old, now string
		same           bool
	}{
		{"a new field", `{"a":{"b":1}}`, `{"a":{"b":1,"c":2}}`, true},
		{"a lost field", `{"a":null}`, `{}`, false},
		{"another type", `{"a":1}`, `{"a":"1"}`, false},
		{"an object for a value", `{"a":1}`, `{"a":{}}`, false},
		{"the last digit of a large number", `[9223372036854775807]`, `[9223372036854775806]`, false},
		{"a longer list", `[1]`, `[1,2]`, false},
		{"null for an empty list", `[]`, `null`, false},
		{"a moved time", at, later, true},
		{"a time that stayed", at, at, false},
		{"a tenant's time that moved", `{"rows":[` + at + `]}`, `{"rows":[` + later + `]}`, false},
		{"a moved port", `{"port":5432,"url":"x@127.0.0.1:5432/y"}`, `{"port":15000,"url":"x@127.0.0.1:15000/y"}`, true},
		{"a count that looks like a port", `{"count":5432}`, `{"count":15000}`, false},
		{"a database's size", `{"data":{"databases":[{"sizeBytes":1}]}}`, `{"data":{"databases":[{"sizeBytes":2}]}}`, true},
		{"a backup's size", `{"data":{"backups":[{"sizeBytes":1}]}}`, `{"data":{"backups":[{"sizeBytes":2}]}}`, false},
		{"a reworded refusal", `{"error":"Not so."}`, `{"error":"Not like that."}`, true},
		{"another code", `{"error":"password_change_required"}`, `{"error":"other"}`, false},
		{"a reworded error in the log", `{"queries":[{"error":"Not so."}]}`, `{"queries":[{"error":"No, no."}]}`, false},
	} {
		found := moved.differences("", parseJSON(t, c.old), parseJSON(t, c.now))
		assert.Equal(t, c.same, len(found) == 0, "%s: %v", c.name, found)
	}
}
