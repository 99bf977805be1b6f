package mariadb

import (
	"context"
	"database/sql"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	// insertBytes is the size at which one INSERT ends and the next begins.
	insertBytes = 1 << 20
	// pieceBytes is the most of a row that one statement carries. Spelt out, it may take three times that.
	pieceBytes = 768 << 10
	// shortValueBytes is the length up to which the values of a larger row still stand in its INSERT.
	shortValueBytes = 256
)

// inserter gathers one table's rows into statements.
type inserter struct {
	*dumper
	fields []field
	into   string
	// ignoring is set once a row has needed an INSERT IGNORE.
	ignoring bool
	// pending holds the rows that are yet to be written, by the time zone in which they are to be loaded.
	pending      map[zone][]byte
	pendingBytes int
	// variables counts those that hold pieces of the current row.
	variables int
}

// writeRows writes a table's rows, and gives their part of the fingerprint.
func (d *dumper) writeRows(ctx context.Context, t *table) (engine.Part, error) {
	in := inserter{dumper: d, fields: t.fields(d.insertsHistory()), pending: map[zone][]byte{}}
	var names []string
	for _, f := range in.fields {
		if f.fills != nil {
			names = append(names, identifier(f.fills.name))
		}
	}
	in.into = "INTO " + identifier(t.name) + " (" + strings.Join(names, ", ") + ") VALUES"
	part, err := d.hashRows(ctx, t, d.placement(t), in.add)
	if err != nil {
		return engine.Part{}, err
	}
	return part, in.flush()
}

// placement is the expression for the zone in which a row is to be loaded. It is NULL for history that cannot be put back.
func (d *dumper) placement(t *table) string {
	end, versioned := t.versionEnd()
	switch {
	case versioned && !end.isTimestamp():
		return "IF(" + identifier(end.name) + " = ~0, " + t.zoneOfRow() + ", NULL)"
	case versioned && !d.insertsHistory():
		return "IF(" + identifier(end.name) + " = " + quote(endsOfTime[0]) + ", " + t.zoneOfRow() + ", NULL)"
	}
	return t.zoneOfRow()
}

// add takes a row's fields, and then its placement.
func (in *inserter) add(values []sql.RawBytes) error {
	placement := values[len(in.fields)]
	if placement == nil {
		return nil
	}
	minutes, err := strconv.Atoi(string(placement))
	if err != nil {
		return err
	}
	size := 0
	for _, value := range values {
		size += len(value)
	}
	isLarge := size > pieceBytes

	z := zone(minutes)
	before := in.pending[z]
	in.pending[z] = in.appendRow(before, values, z, isLarge)
	in.pendingBytes += len(in.pending[z]) - len(before)
	if isLarge || in.pendingBytes >= insertBytes {
		return in.flush()
	}
	return nil
}

// appendRow appends a comma, and then the row on a line of its own.
func (in *inserter) appendRow(to []byte, values []sql.RawBytes, z zone, isLarge bool) []byte {
	to = append(to, ",\n("...)
	separator := ""
	for i, f := range in.fields {
		if f.fills == nil {
			continue
		}
		to = append(to, separator...)
		separator = ","
		switch value := values[i]; {
		case value == nil:
			to = append(to, "NULL"...)
		case len(value) == 0 && f.fills.isSpatial():
			// ALTER TABLE fills a new NOT NULL column with this, which is no geometry. An ignored NULL is the only other way to it.
			to, in.ignoring = append(to, "NULL"...), true
		case f.fills.period == rowEnd && slices.Contains(endsOfTime, string(value)):
			// Left to the server, the end of a current version is right on a newer one too.
			to = append(to, "DEFAULT"...)
		case z != 0 && f.fills.isTimestamp():
			to = f.spell(to, z.localTime(value))
		case isLarge && len(value) > shortValueBytes:
			to = append(to, in.writePieces(value)...)
		default:
			to = f.spell(to, value)
		}
	}
	return append(to, ')')
}

func (in *inserter) flush() error {
	for _, z := range slices.Sorted(maps.Keys(in.pending)) {
		rows := in.pending[z]
		if len(rows) == 0 {
			continue
		}
		if z != 0 {
			in.writeStatement("SET time_zone = " + z.literal())
		}
		in.write("INSERT ")
		if in.ignoring {
			in.write("IGNORE ")
		}
		in.write(in.into)
		_, _ = in.out.Write(rows[len(","):]) // A failure shows at the flush.
		in.write(";\n")
		in.pending[z] = rows[:0]
		if z != 0 {
			in.writeStatement("SET time_zone = " + zone(0).literal())
			delete(in.pending, z)
		}
	}
	in.pendingBytes, in.variables = 0, 0
	return in.out.Flush()
}
