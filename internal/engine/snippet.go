package engine

import (
	"net/url"
	"regexp"
	"strconv"
	"strings"
)

// Snippet is code that connects to a database from a common client.
type Snippet struct {
	// ID is stable, and safe in a URL.
	ID    string
	Title string
	// Note says what to install, or where the code goes.
	Note string
	Code string
}

// Snippets gives those that fit the login's engine, ready to paste. They rely on Cubby's database
// names, user names and passwords needing no quoting.
func (l Login) Snippets() []Snippet {
	return filled(l.Kind.Descriptor().Snippets, strings.NewReplacer(l.placeholders()...))
}

// placeholders gives each placeholder, followed by its value.
func (l Login) placeholders() []string {
	return append(l.tlsPlaceholders(),
		"{url}", l.URL(),
		"{quoted-url-without-password}", shellWord(l.urlWithoutPassword()),
		"{quoted-host}", shellWord(l.Host),
		"{host}", l.Host,
		"{port}", strconv.Itoa(l.Port),
		"{address}", l.Address(),
		"{database}", l.Database,
		"{user}", l.User,
		"{password}", l.Password,
	)
}

func filled(templates []Snippet, fill *strings.Replacer) []Snippet {
	var snippets []Snippet
	for _, s := range templates {
		s.Code = fill.Replace(s.Code)
		snippets = append(snippets, s)
	}
	return snippets
}

func (l Login) urlWithoutPassword() string {
	user := url.User(l.User).String()
	return strings.Replace(l.URL(), url.UserPassword(l.User, l.Password).String(), user, 1)
}

var plainWord = regexp.MustCompile(`^[\w.:/@-]+$`)

func shellWord(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

var dotenvSnippet = Snippet{ID: "env", Title: ".env", Note: "Keep this file out of version control", Code: `DATABASE_URL="{url}"`}

func cliSnippet(note, code string) Snippet {
	return Snippet{ID: "cli", Title: "CLI", Note: note, Code: code}
}

func nodeSnippet(pkg, code string) Snippet {
	return Snippet{ID: "node", Title: "Node", Note: "npm install " + pkg, Code: code}
}

func pythonSnippet(pkg, code string) Snippet {
	return Snippet{ID: "python", Title: "Python", Note: "pip install " + pkg, Code: code}
}

func goSnippet(pkg, code string) Snippet {
	return Snippet{ID: "go", Title: "Go", Note: "go get " + pkg, Code: code}
}

func jdbcSnippet(driver, scheme string) Snippet {
	return Snippet{ID: "jdbc", Title: "JDBC", Note: "Driver: " + driver, Code: `Connection db = DriverManager.getConnection(
    "jdbc:` + scheme + `://{address}/{database}{jdbc-tls}",
    "{user}",
    "{password}");`}
}

func prismaSnippet(provider string) Snippet {
	return Snippet{
		ID: "prisma", Title: "Prisma",
		Note: "Prisma 7. Use “prisma db push”: “migrate dev” needs a second database as its shadow",
		Code: `// prisma/schema.prisma
datasource db {
  provider = "` + provider + `"
}

// prisma.config.ts
import { defineConfig } from "prisma/config";

export default defineConfig({
  datasource: { url: "{url}{prisma-tls}" },
});`,
	}
}
