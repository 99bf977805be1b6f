package postgres

import (
	"strings"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

var (
	// safeEncodings never use a quote or a backslash as part of another character.
	safeEncodings = anyOf(
		`utf-?8`, `unicode`, `sql_ascii`, `latin\d+`, `iso[-_]?8859[-_]?\d+`, `win(dows-?)?125\d`, `euc_\w+`,
	)
	switchedOn = anyOf("on", "true", "yes", "1")
)

// unknownValue stands for a value that the guard cannot read. No guarded setting accepts it.
const unknownValue = ""

// checkSet judges a SET or a RESET.
func checkSet(s sqltext.Statement, rule gateway.Rule) error {
	nameAt := 1
	if s.At(nameAt).Is("session", "local") {
		nameAt++
	}
	name := s.At(nameAt)
	lastAt := len(s.Tokens) - 1

	// These go back to what the connection started with, which was checked then.
	resets := s.At(0).Is("reset") || s.At(lastAt).Is("default")
	if resets && name.Is("role", "authorization", "client_encoding", "names") {
		return nil
	}
	if s.Has("session", "authorization") {
		return rule.Refuse("changing the role")
	}

	// A value is read only if it is one token, straight after the name or after its TO or =.
	value := unknownValue
	if lastAt == nameAt+1 || lastAt == nameAt+2 {
		value = s.At(lastAt).Value
	}
	return checkSetting(name.Value, value, rule)
}

// checkSetting guards the settings that keep a connection read-only, those that decide how the
// server splits text, and those that change who is connected, and for what.
func checkSetting(name, value string, rule gateway.Rule) error {
	if rule == gateway.Anything && name != "replication" {
		return nil
	}
	if !isSafeSetting(strings.ToLower(name), strings.ToLower(value), rule) {
		return rule.Refuse("this value of " + name)
	}
	return nil
}

func isSafeSetting(name, value string, rule gateway.Rule) bool {
	switch name {
	case "transaction_read_only", "default_transaction_read_only":
		return rule != gateway.ReadOnly || switchedOn.MatchString(value)
	case "standard_conforming_strings":
		return switchedOn.MatchString(value)
	case "client_encoding", "names":
		return safeEncodings.MatchString(value)
	case "role", "session_authorization", "replication":
		return false
	default:
		return true
	}
}
