package postgres

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

var (
	// optionWord is a word of the start-up options, in which a backslash protects a space.
	optionWord    = regexp.MustCompile(`(?:\\.|[^\s\\])+`)
	optionEscapes = strings.NewReplacer(`\\`, `\`, `\`, "")
)

// startupSettings gives the settings to log in upstream with: the client's, each checked like any
// SET, and the gateway's own. Given at start-up, they are also what RESET returns to.
func startupSettings(startup map[string]string, rule gateway.Rule) (map[string]string, error) {
	settings, err := parseOptions(startup["options"])
	if err != nil {
		return nil, err
	}
	for name, value := range startup {
		settings[strings.ToLower(name)] = value
	}
	for _, notASetting := range []string{"user", "database", "options"} {
		delete(settings, notASetting)
	}
	for name, value := range settings {
		if err := checkSetting(name, strings.Trim(value, "'"), rule); err != nil {
			return nil, err
		}
	}

	settings["standard_conforming_strings"] = "on"
	settings["client_encoding"] = cmp.Or(settings["client_encoding"], "UTF8")
	if rule == gateway.ReadOnly {
		settings["default_transaction_read_only"] = "on"
	}
	return settings, nil
}

// parseOptions reads settings in the forms "-c name=value", "-cname=value" and "--name=value".
func parseOptions(options string) (map[string]string, error) {
	settings := map[string]string{}
	words := optionWord.FindAllString(options, -1)
	for i, word := range words {
		if word == "-c" {
			continue
		}
		setting, hasFlag := cutFlag(word)
		followsFlag := i > 0 && words[i-1] == "-c"
		name, value, hasValue := strings.Cut(optionEscapes.Replace(setting), "=")
		if !hasValue || (!hasFlag && !followsFlag) {
			return nil, gateway.Refusef("The gateway takes start-up options only as -c name=value, not %.50q.", word)
		}
		name = strings.ToLower(strings.ReplaceAll(name, "-", "_"))
		settings[name] = value
	}
	return settings, nil
}

func cutFlag(word string) (setting string, found bool) {
	if setting, found := strings.CutPrefix(word, "--"); found {
		return setting, true
	}
	return strings.CutPrefix(word, "-c")
}
