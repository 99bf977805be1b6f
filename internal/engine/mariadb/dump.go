package mariadb

import (
	"bufio"
	"context"
	"io"

	"github.com/cubbydb/cubby/internal/engine"
)

const (
	dumpBufferBytes = 64 << 10
	// versionMark starts the comment that names the version of the source's server.
	versionMark = "-- Server version: "

	// usualSettings hold for all of a dump but the objects that remember others. The modes accept whatever a table can hold.
	// The names are set by themselves, since a statement's own literals are read in the character set from before it.
	usualSettings = "SET NAMES utf8mb4;\nSET sql_mode = 'NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES', time_zone = '+00:00';\n"

	// The opening switches off each check that the source's sessions may have switched off.
	dumpOpening = usualSettings + `SET foreign_key_checks = 0, innodb_strict_mode = 0;
/*M!100304 SET check_constraint_checks = 0, system_versioning_alter_history = KEEP */;
/*M!100609 SET explicit_defaults_for_timestamp = 1 */;
/*M!101100 SET system_versioning_insert_history = 1 */;
`
	dumpClosing = `SET sql_mode = DEFAULT, time_zone = DEFAULT, foreign_key_checks = DEFAULT, innodb_strict_mode = DEFAULT;
/*M!100304 SET check_constraint_checks = DEFAULT, system_versioning_alter_history = DEFAULT */;
/*M!101100 SET system_versioning_insert_history = DEFAULT */;
`
)

// dumper writes a snapshot as a script. A failure to write sticks to out, and shows at the next row or the flush.
type dumper struct {
	*snapshot
	out *bufio.Writer
}

// Dump implements engine.Transfer. It does not use mariadb-dump, which cannot share the snapshot, stops at a broken view,
// and misspells floats, four-byte members and defaults, restarted sequences and events whose time has passed.
func (e *Engine) Dump(ctx context.Context, from engine.Access, w io.Writer) (engine.Dumped, error) {
	s, err := e.openSnapshot(ctx, from)
	if err != nil {
		return engine.Dumped{}, err
	}
	defer s.Close()
	d := dumper{snapshot: s, out: bufio.NewWriterSize(w, dumpBufferBytes)}
	dumped := engine.Dumped{Fingerprint: s.fingerprintWithoutRows(), Omitted: s.omissions()}

	d.writeBeforeRows()
	for _, t := range s.tables {
		rows, err := d.writeRows(ctx, t)
		if err != nil {
			return engine.Dumped{}, err
		}
		dumped.Fingerprint.Parts = append(dumped.Fingerprint.Parts, rows)
	}
	d.writeAfterRows()
	if err := d.out.Flush(); err != nil {
		return engine.Dumped{}, err
	}
	return dumped, nil
}

func (d *dumper) writeBeforeRows() {
	d.write("-- MariaDB dump, made by Cubby\n", versionMark, d.serverVersion, "\n", dumpOpening)
	d.writeStatement(collateDatabase(d.collation))
	if d.comment != "" {
		d.writeStatement("ALTER DATABASE COMMENT " + quote(d.comment))
	}
	for _, s := range d.sequences {
		d.writeStatement("DROP SEQUENCE IF EXISTS " + identifier(s.name))
		d.writeStatement(s.statement)
		d.writeStatement(s.restore)
	}
	// A table can outlive the sequence that its default names, but cannot be made without one.
	for _, name := range d.missingSequences() {
		d.writeStatement("CREATE OR REPLACE SEQUENCE " + identifier(name))
	}
	for _, t := range d.tables {
		d.writeStatement("DROP TABLE IF EXISTS " + identifier(t.name))
		d.writeStatement(t.statement)
	}
	// Added later, a foreign key might have a table's rows copied, and their generated columns computed afresh.
	d.writeDefinitions(d.foreignKeys)
}

func (d *dumper) writeAfterRows() {
	for _, name := range d.missingSequences() {
		d.writeStatement("DROP SEQUENCE " + identifier(name))
	}
	// Views may call routines.
	d.writeDefinitions(d.routines)
	d.writeDefinitions(d.views)
	d.writeDefinitions(d.triggers)
	d.writeDefinitions(d.events)
	d.write(dumpClosing)
}

func (d *dumper) write(texts ...string) {
	for _, text := range texts {
		_, _ = d.out.WriteString(text)
	}
}
