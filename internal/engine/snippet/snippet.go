// Package snippet writes the code that connects to a database from common clients.
package snippet

import (
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/cubbydb/cubby/internal/engine"
)

// Snippet is one way to connect.
type Snippet struct {
	// ID is stable, and safe in a URL.
	ID    string
	Title string
	// Note says what to install, or where the code goes.
	Note string
	Code string
}

// For gives the snippets that fit the login's engine, ready to paste. They rely on Cubby's database names,
// user names and passwords needing no quoting.
func For(login engine.Login) []Snippet {
	fill := strings.NewReplacer(
		"{url}", login.URL(),
		"{quoted-url-without-password}", shellWord(withoutPassword(login)),
		"{quoted-host}", shellWord(login.Host),
		"{host}", login.Host,
		"{port}", strconv.Itoa(login.Port),
		"{address}", login.Address(),
		"{database}", login.Database,
		"{user}", login.User,
		"{password}", login.Password,
	)
	var snippets []Snippet
	for _, s := range templates[login.Kind] {
		s.Code = fill.Replace(s.Code)
		snippets = append(snippets, s)
	}
	return snippets
}

func withoutPassword(login engine.Login) string {
	user := url.User(login.User).String()
	return strings.Replace(login.URL(), url.UserPassword(login.User, login.Password).String(), user, 1)
}

var plainWord = regexp.MustCompile(`^[\w.:/@-]+$`)

func shellWord(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}
