package postgres_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

// tuned uses a setting that a session knows only once it has loaded a library, as pgvector's hnsw.ef_search is.
const tuned = `CREATE OR REPLACE FUNCTION tuned() RETURNS int SET pg_trgm.similarity_threshold = 0.5 RETURN 1;`

func TestALoadKnowsTheSettingsOfAnExtensionThatTheAdminAdded(t *testing.T) {
	f := asSuperuser(t)
	source := f.database(t)
	f.operator(t, source.tenant.Database).run(t, "CREATE EXTENSION pg_trgm SCHEMA public")
	_, err := source.load(t, tuned, engine.Source{})
	require.NoError(t, err)
	source.run(t, "SELECT show_trgm('a')", "ALTER ROLE CURRENT_USER SET pg_trgm.word_similarity_threshold = 0.25")

	duplicate, notes := source.provedCopy(t)
	assert.Empty(t, notes)
	const query = "SELECT tuned() || ' ' || current_setting('pg_trgm.word_similarity_threshold')"
	assert.Equal(t, "1 0.25", duplicate.again(t).text(t, query))
}

func TestAnExtensionInARenamedSchemaIsCopiedAndNeverLeftOutForAPassingFault(t *testing.T) {
	f := asSuperuser(t)
	source := f.database(t)
	require.NoError(t, source.add(t.Context(), "earthdistance"))
	source.run(t, `ALTER SCHEMA public RENAME TO "mes données"`)
	dumped := source.dump(t)
	assert.Equal(t, engine.Comparison{}, f.database(t).restore(t, dumped))

	_, err := source.load(t, "\nCREATE EXTENSION IF NOT EXISTS earthdistance WITH SCHEMA extensions;", engine.Source{})
	assertRefused(t, err, fault.Invalid, `earthdistance in the schema "extensions", but this database has it in "mes données"`)
	assert.Contains(t, fault.From(err).Message, "ine 2")

	blocked := f.database(t, "BEGIN; ALTER SCHEMA public RENAME TO aside")
	_, err = blocked.load(t, "CREATE EXTENSION intagg SCHEMA public;", engine.Source{Own: true, Extensions: allowed})
	assert.ErrorContains(t, err, "55P03")
}
