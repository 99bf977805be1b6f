package postgres

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
)

const (
	// notesComment starts the line of a dump that holds its dumpNotes, as JSON.
	notesComment = "-- Cubby: "
	// forOtherTools starts the comment before a statement that does for psql what Load does from the notes.
	forOtherTools = "-- Cubby skips the next statement, which "
)

// dumpNotes is what a copy needs, and pg_dump does not write.
type dumpNotes struct {
	Settings []roleSetting `json:"settings"`
	// Tenant is the source's role, if a policy names it.
	Tenant string `json:"tenant,omitzero"`
	// Extensions are those that a superuser added. Nothing heeds them in an upload.
	Extensions []string `json:"extensions,omitzero"`
	// SRIDs are the rows that the tenant has added to PostGIS's table.
	SRIDs json.RawMessage `json:"srids,omitzero"`

	sequences []sequenceState
}

func (s *snapshot) dumpNotes(ctx context.Context) (dumpNotes, error) {
	notes := dumpNotes{Settings: s.settings, sequences: s.counters}
	err := s.conn.QueryRow(ctx, `
		SELECT (SELECT coalesce(min(rolname::text), '') FROM pg_roles r
		        WHERE rolname = $1 AND EXISTS (SELECT FROM pg_policy WHERE r.oid = ANY (polroles))),
		       (SELECT array_agg(extname::text ORDER BY extname) FROM pg_extension e JOIN pg_roles r ON r.oid = extowner
		        WHERE rolsuper AND e.oid >= 16384)`, s.tenant).Scan(&notes.Tenant, &notes.Extensions)
	if err != nil {
		return dumpNotes{}, err
	}
	notes.SRIDs, err = s.addedSRIDs(ctx)
	return notes, err
}

// opening also says in which currency's format the dump spells money, which pg_dump leaves to chance.
func (n dumpNotes) opening() (string, error) {
	encoded, err := json.Marshal(n)
	return notesComment + string(encoded) + "\n\nSET lc_monetary = 'C';\n\n", err
}

// searchPath lets psql find what the functions behind indexes, checks and generated columns leave unqualified.
func (n dumpNotes) searchPath() string {
	return forOtherTools + "lets functions find what they found in the source.\n" + setPath(loadingPath(n.Settings)) + ";\n"
}

func (n dumpNotes) closing() string {
	var closing strings.Builder
	if len(n.sequences) > 0 {
		closing.WriteString("-- The sequences as they were at the dump's instant.\n")
	}
	for _, sequence := range n.sequences {
		closing.WriteString(sequence.statement())
	}
	return closing.String() + n.roleSettings()
}

// roleSettings gives psql the settings. Whoever loads the file may use other databases, so they hold only in this one.
func (n dumpNotes) roleSettings() string {
	if len(n.Settings) == 0 {
		return ""
	}
	var assignments []string
	for _, setting := range n.Settings {
		assignments = append(assignments, setting.assignment())
	}
	body := fmt.Sprintf(`
DECLARE
    setting text;
BEGIN
    FOREACH setting IN ARRAY ARRAY[%s] LOOP
        BEGIN
            EXECUTE format('ALTER ROLE CURRENT_USER IN DATABASE %%I SET %%s', current_database(), setting);
        EXCEPTION WHEN OTHERS THEN
            RAISE WARNING 'a role setting was left out: %%', SQLERRM;
        END;
    END LOOP;
END
`, joinQuoted(assignments, literal))
	tag := "$settings"
	for strings.Contains(body, tag) {
		tag += "_"
	}
	const purpose = "gives the role's settings to whoever loads this file, here alone."
	return forOtherTools + purpose + "\nDO " + tag + "$" + body + tag + "$;\n"
}
