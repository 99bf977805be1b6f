package mariadb

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/binary"
	"regexp"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	rowStart = "ROW START"
	rowEnd   = "ROW END"
	// longValueBytes is the length from which a value is hashed by itself, to spare a copy of it.
	longValueBytes = 64 << 10
)

var (
	// endsOfTime end the current version of a row: before MariaDB 11.5, and from it on.
	endsOfTime = []string{"2038-01-19 03:14:07.999999", "2106-02-07 06:28:15.999999"}
	// plainMembers are spelt alike in every character set that textSpelling quotes.
	plainMembers = regexp.MustCompile(`^\w+\(('[\w .:/-]+',?)+\)$`)
)

// field is one of the values that are read from each row, all of which are hashed.
type field struct {
	selection string
	// fills is the column into which a dump puts the value, if any.
	fills *column
	spell spelling
}

// fields lists what is stored in a row. A virtual column is not, and may differ each time that it is read.
func (t *table) fields(withHistory bool) []field {
	var fields []field
	for _, c := range t.columns {
		selection, spell := c.exactValue()
		value := field{selection: selection, fills: &c, spell: spell}
		switch {
		case c.period != "" && !c.isTimestamp():
			// The ids of transactions mean nothing in a copy.
			fields = append(fields, field{selection: identifier(c.name) + " = ~0"})
		case c.period != "" && withHistory:
			fields = append(fields, value)
		case c.virtual:
		case c.stored, c.period != "":
			fields = append(fields, field{selection: selection})
		case c.hasMembers():
			fields = append(fields, memberFields(value)...)
		default:
			fields = append(fields, value)
		}
	}
	return fields
}

// memberFields reads an ENUM or a SET both as text and as a number. A dump has the text, where that says which member it is.
func memberFields(text field) []field {
	c := text.fills
	number := field{selection: "CAST(" + identifier(c.name) + " AS UNSIGNED)"}
	members := strings.Split(strings.ToLower(c.fullType), "'")
	members = slices.DeleteFunc(members, func(member string) bool { return member == "," })
	slices.Sort(members)
	if !isUTF8(c.charset) || !plainMembers.MatchString(c.fullType) || len(slices.Compact(members)) < len(members) {
		number.fills, number.spell, text.fills = c, asNumber, nil
	}
	return []field{text, number}
}

// versionEnd gives the column that says when a row's version ended, if the table keeps history.
func (t *table) versionEnd() (column, bool) {
	i := slices.IndexFunc(t.columns, func(c column) bool { return c.period == rowEnd })
	if i < 0 {
		return column{}, false
	}
	return t.columns[i], true
}

// hashRows reads a table's rows, its history included. Each goes to visit too, with the value of extra after its fields.
func (s *snapshot) hashRows(ctx context.Context, t *table, extra string, visit func([]sql.RawBytes) error) (engine.Part, error) {
	var selections []string
	for _, f := range t.fields(s.insertsHistory()) {
		selections = append(selections, f.selection)
	}
	query := "SELECT SQL_NO_CACHE " + strings.Join(append(selections, extra), ", ") + " FROM " + identifier(t.name)
	if _, versioned := t.versionEnd(); versioned {
		query += " FOR SYSTEM_TIME ALL"
	}
	var hash engine.RowHash
	var encoded []byte
	err := s.stream(ctx, query, len(selections)+1, func(values []sql.RawBytes) error {
		encoded = encodeRow(encoded[:0], values[:len(selections)])
		hash.Add(encoded)
		return visit(values)
	})
	part := hash.Part(t.part.Name)
	if hasNumber(err, discardedRows) {
		// No copy can equal a table whose file is gone, but the other tables are still worth having.
		part.Digest = "discarded"
		return part, nil
	}
	return part, readFailure(err, lockOn(t.name))
}

// encodeRow spells a row so that no other has the same bytes.
func encodeRow(to []byte, values []sql.RawBytes) []byte {
	for _, value := range values {
		if value == nil {
			to = append(to, 0)
			continue
		}
		to = binary.AppendUvarint(to, uint64(len(value))+1)
		if len(value) >= longValueBytes {
			sum := sha256.Sum256(value)
			value = sum[:]
		}
		to = append(to, value...)
	}
	return to
}

// stream visits each row of a query. If visit fails it hangs up, rather than read the rest.
func (s *session) stream(ctx context.Context, query string, width int, visit func([]sql.RawBytes) error) error {
	rows, err := s.conn.QueryContext(ctx, query)
	if err != nil {
		return err
	}
	defer rows.Close()
	values, fields := rawFields(width)
	for rows.Next() {
		if err := rows.Scan(fields...); err != nil {
			return err
		}
		if err := visit(values); err != nil {
			_ = s.wire.Close()
			return err
		}
	}
	return rows.Err()
}
