package mariadb

import (
	"context"
	"fmt"
	"strings"

	"github.com/cubbydb/cubby/internal/engine"
)

// routine is a function, a procedure, a package or a package's body, as mysql.proc holds it.
type routine struct {
	name, kind string
	// parameters and body are in the character set of the client that made it.
	parameters, body              string
	returns                       string
	dataAccess, security, comment string
	deterministic, aggregate      bool
	madeUnder                     environment
}

// readRoutines asks the admin, since only it and the definer may read a routine's body. That touches no table of the tenant's.
func (s *snapshot) readRoutines(ctx context.Context, admin querier) error {
	// The table has a name of its own for one of the modes.
	const query = `
		SELECT name, type, param_list, body, returns, sql_data_access, security_type, comment, is_deterministic = 'YES',
		       aggregate = 'GROUP', REGEXP_REPLACE(sql_mode, '(ALLOW_)?INVALID_DATES', 'ALLOW_INVALID_DATES'),
		       character_set_client, collation_connection, db_collation
		FROM mysql.proc WHERE db = ? ORDER BY type, name`
	var all []routine
	var r routine
	err := eachRow(ctx, admin, query, []any{
		&r.name, &r.kind, &r.parameters, &r.body, &r.returns, &r.dataAccess, &r.security, &r.comment, &r.deterministic,
		&r.aggregate, &r.madeUnder.sqlMode, &r.madeUnder.charset, &r.madeUnder.collation, &r.madeUnder.databaseCollation,
	}, func() { all = append(all, r) }, s.database)
	if err != nil {
		return err
	}
	for _, r := range all {
		if err := s.addRoutine(ctx, r); err != nil {
			return err
		}
	}
	return nil
}

func (s *snapshot) addRoutine(ctx context.Context, r routine) error {
	r.parameters = anonymise(r.parameters, r.madeUnder.mode(), s.database)
	r.body = anonymise(r.body, r.madeUnder.mode(), s.database)
	statement, err := s.spellRoutine(ctx, r)
	if err != nil {
		return err
	}
	// The server parses a routine in order to show it, and so tells whether it still can.
	_, err = s.conn.ExecContext(ctx, "SHOW CREATE "+r.kind+" "+identifier(r.name))
	reason, isOwn := ownTrouble(err)
	if err != nil && !isOwn || hasNumber(err, unknownRoutine) {
		return err
	}
	traits := fmt.Sprint(r.deterministic, r.aggregate)
	digest := r.madeUnder.digest(r.parameters, r.body, r.returns, r.dataAccess, r.security, r.comment, traits)
	s.routines = append(s.routines, definition{
		Part:      engine.Part{Object: object(strings.ToLower(r.kind), r.name), Digest: digest},
		statement: statement,
		madeUnder: r.madeUnder,
		broken:    reason,
	})
	return nil
}

// spellRoutine writes the whole statement in one character set, where SHOW CREATE would mix two.
func (s *snapshot) spellRoutine(ctx context.Context, r routine) (string, error) {
	head, err := s.encode(ctx, r.head(), r.madeUnder.charset)
	if err != nil {
		return "", err
	}
	traits, err := s.encode(ctx, r.traits(), r.madeUnder.charset)
	if err != nil {
		return "", err
	}
	if !strings.HasPrefix(r.kind, "PACKAGE") {
		head += "(" + r.parameters + ")"
	}
	return head + traits + "\n" + r.body, nil
}

func (r routine) head() string {
	if r.aggregate {
		return "CREATE OR REPLACE AGGREGATE FUNCTION " + identifier(r.name)
	}
	return "CREATE OR REPLACE " + r.kind + " " + identifier(r.name)
}

// traits is what stands between the parameters and the body.
func (r routine) traits() string {
	var traits string
	switch {
	case r.kind == "FUNCTION" && strings.Contains(r.madeUnder.mode(), "ORACLE"):
		traits = " RETURN " + r.returns
	case r.kind == "FUNCTION":
		traits = " RETURNS " + r.returns
	}
	if r.dataAccess != "CONTAINS_SQL" {
		traits += " " + strings.ReplaceAll(r.dataAccess, "_", " ")
	}
	if r.deterministic {
		traits += " DETERMINISTIC"
	}
	traits += " SQL SECURITY " + r.security
	if r.comment != "" {
		traits += " COMMENT " + r.madeUnder.quote(r.comment)
	}
	return traits
}
