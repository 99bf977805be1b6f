package secret

import (
	"net/url"
	"strings"
)

// Redact returns err with the given secrets blanked in its text. errors.Is and errors.As still
// see the original.
func Redact(err error, secrets ...string) error {
	if err == nil {
		return nil
	}
	text := err.Error()
	for _, s := range secrets {
		if s == "" {
			continue
		}
		for _, spelling := range []string{s, url.QueryEscape(s), url.PathEscape(s)} {
			text = strings.ReplaceAll(text, spelling, "[redacted]")
		}
	}
	if text == err.Error() {
		return err
	}
	return redacted{text: text, cause: err}
}

type redacted struct {
	text  string
	cause error
}

func (r redacted) Error() string { return r.text }
func (r redacted) Unwrap() error { return r.cause }
