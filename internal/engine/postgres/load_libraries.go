package postgres

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// A session knows an extension's settings, such as hnsw.ef_search, only once it has loaded the extension's library.
// Until then, only a superuser may give one to a function or a role. CREATE EXTENSION loads the library, but not
// if the extension was there already, or if the admin adds it from another session.

// librariesQuery picks one function from each library of the database's extensions.
const librariesQuery = `
	SELECT min(p.oid) FROM pg_depend d JOIN pg_proc p ON p.oid = d.objid JOIN pg_language l ON l.oid = prolang
	WHERE d.classid = 'pg_proc'::regclass AND refclassid = 'pg_extension'::regclass AND deptype = 'e'
	  AND refobjid = ANY (ARRAY(SELECT oid FROM pg_extension WHERE oid >= 16384))
	  AND lanname = 'c' AND has_function_privilege(p.oid, 'EXECUTE')
	GROUP BY probin`

// loadLibraries has the server validate those functions, which loads their libraries and calls none of them.
// LOAD would take a superuser.
func (l *loader) loadLibraries(ctx context.Context) error {
	functions, err := l.ask(ctx, librariesQuery)
	if err != nil {
		return err
	}
	for _, function := range functions {
		refused, err := l.attempt(ctx, "SELECT pg_catalog.fmgr_c_validator("+literal(function[0])+")")
		if err != nil {
			return err
		}
		// A broken extension is in the way only of the statements that use it.
		if refused != nil && !isExtensionsTrouble(refused) {
			return refused
		}
	}
	return nil
}

// settleExtension follows each statement that has succeeded, and acts after one that asks for an extension.
func (l *loader) settleExtension(ctx context.Context, s sqltext.Statement) error {
	if !createsExtension(s) {
		return nil
	}
	if err := l.loadLibraries(ctx); err != nil {
		return err
	}
	return l.lendSRIDs(ctx, s)
}
