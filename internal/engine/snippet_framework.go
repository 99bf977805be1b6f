package engine

import "strings"

// Framework is how an application framework connects to a database, and how it runs its tests.
type Framework struct {
	// ID is stable, safe in a URL, and also that of the first snippet in Setup.
	ID    string
	Title string
	Setup []Snippet
	// Tests are the steps that run an app's tests on a scratch database, since a tenant cannot make a second one in SQL.
	// They hold no password. The tests stop if SCRATCH_DATABASE_URL is empty, or if it names the app's own database.
	Tests []Snippet
}

// Frameworks gives those that fit the login's engine. collation is empty unless the database's owner chose one.
func (l Login) Frameworks(collation string) []Framework {
	createFlags := "--engine " + string(l.Kind)
	if collation != "" {
		createFlags += " --collation " + shellWord(collation)
	}
	placeholders := append(l.placeholders(), "{create-flags}", createFlags, "{collation}", connectionCollation(collation))
	fill := strings.NewReplacer(placeholders...)

	var frameworks []Framework
	for _, f := range l.Kind.Descriptor().Frameworks {
		f.Setup = filled(f.Setup, fill)
		f.Tests = filled(f.Tests, fill)
		frameworks = append(frameworks, f)
	}
	return frameworks
}

// connectionCollation is the database's own where it can be, since MariaDB refuses to compare text of two collations
// of one character set. Frameworks speak UTF-8, and the server converts that for a database in another character set.
func connectionCollation(ofDatabase string) string {
	if strings.HasPrefix(ofDatabase, "utf8mb4_") {
		return ofDatabase
	}
	return MariaDBCollation
}

// testSteps are the files that send a framework's tests to a scratch database, the making of one, and the command.
func testSteps(id, title, command string, files ...Snippet) []Snippet {
	// The database is always a new one: looking one up by name could find a database that matters.
	scratch := Snippet{
		ID: id + "-scratch", Title: title + " scratch database",
		Note: "Make a scratch database. It serves any number of runs, and you can have two at once",
		Code: `export SCRATCH_DATABASE_URL="$(cubby db create "test-$(date +%s)" {create-flags} --ttl 1h)"`,
	}
	run := Snippet{ID: id + "-run", Title: title + " test command", Note: "Run the tests, in one process at a time", Code: command}
	return append(files, scratch, run)
}
