package supervisor

import (
	"bytes"
	"io"
	"regexp"
	"slices"
)

const (
	// postgresLogPrefix starts each of PostgreSQL's entries with the time, the process, the code and any user.
	postgresLogPrefix = "%m [%p] %e %q%u "
	maxLogLineBytes   = 2000
	withheld          = "(the message may quote a tenant's data)"
)

// postgresComplaint matches the start of an error or a warning, and captures its code's class, its user and its severity.
var postgresComplaint = regexp.MustCompile(`^\S+ \S+ \S+ \[\d+\] (\w\w)\w\w\w (\S* )?(ERROR|WARNING):  `)

// troubleClasses are the codes that concern the server rather than a statement: connections, logins,
// resources, limits, locks, cancelling, the system, configuration, and damaged data.
var troubleClasses = []string{"08", "28", "53", "54", "55", "57", "58", "F0", "XX"}

// logFilter passes a server's output on, but for the words of PostgreSQL's complaints about tenants'
// statements, which quote their values. No setting leaves those out and keeps a full disk in.
type logFilter struct {
	to io.Writer
	// line is the start of the line that has yet to end.
	line []byte
	// withholding is set while the lines belong to a message that was withheld.
	withholding bool
}

func (f *logFilter) Write(p []byte) (int, error) {
	for part := range bytes.Lines(p) {
		text, ended := bytes.CutSuffix(part, []byte("\n"))
		f.line = append(f.line, text[:min(len(text), maxLogLineBytes-len(f.line))]...)
		if ended {
			f.endLine()
		}
	}
	return len(p), nil
}

func (f *logFilter) endLine() {
	line := f.line
	f.line = nil
	// PostgreSQL indents a message's further lines.
	if len(line) == 0 || (f.withholding && line[0] == '\t') {
		return
	}
	match := postgresComplaint.FindSubmatch(line)
	f.withholding = match != nil && mayQuoteData(string(match[1]), len(bytes.TrimSpace(match[2])) > 0, string(match[3]))
	if f.withholding {
		line = slices.Concat(match[0], []byte(withheld))
	}
	_, _ = f.to.Write(append(line, '\n')) // A log file never fails.
}

// mayQuoteData trusts the warnings of the server's own processes, such as that of a wraparound.
// Their errors can come from a tenant's index or trigger.
func mayQuoteData(class string, inSession bool, severity string) bool {
	return !slices.Contains(troubleClasses, class) && (inSession || severity == "ERROR")
}
