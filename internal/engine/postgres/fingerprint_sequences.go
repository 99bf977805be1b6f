package postgres

import (
	"context"
	"fmt"
	"math/big"

	"github.com/cubbydb/cubby/internal/engine"
)

// No snapshot holds a sequence still, and one may cycle or be set back while pg_dump runs. So Cubby
// reads each just after the instant, and ends the dump by giving it that value.

// sequence is a sequence's name and step.
type sequence struct {
	Schema, Name string
	Increment    int64
}

// sequenceState is a sequence as it was read.
type sequenceState struct {
	sequence
	last *big.Int
	// called is set once last has been given out.
	called bool
}

const sequencesQuery = `
	SELECT nspname, relname, seqincrement
	FROM ` + tenantRelations + ` JOIN pg_sequence ON seqrelid = c.oid
	WHERE ` + isDumpedRelation + ` ORDER BY c.oid`

func (s sequence) name() objectName {
	return objectName{Kind: "next value of", Schema: s.Schema, Name: s.Name}
}

func (s *snapshot) readSequences(ctx context.Context) ([]sequenceState, error) {
	sequences, err := queryRows[sequence](ctx, s.conn, sequencesQuery, s.tenant)
	if err != nil {
		return nil, err
	}
	var queries []string
	for _, sequence := range sequences {
		queries = append(queries, "SELECT last_value, is_called FROM "+sequence.name().qualified())
	}
	answers, err := askEach(ctx, s.conn, queries)
	if err != nil {
		return nil, err
	}
	states := make([]sequenceState, len(sequences))
	for i, answer := range answers {
		last, err := parseInteger(answer[0])
		if err != nil {
			return nil, err
		}
		states[i] = sequenceState{sequence: sequences[i], last: last, called: answer[1] == "t"}
	}
	return states, nil
}

// part has the value that the sequence would give next, which may lie past its bounds.
func (s sequenceState) part() engine.Part {
	next := new(big.Int).Set(s.last)
	if s.called {
		next.Add(next, big.NewInt(s.Increment))
	}
	return engine.Part{Object: s.name().object(), Counter: &engine.Counter{Low: next, High: next}}
}

func (s sequenceState) statement() string {
	return fmt.Sprintf("SELECT pg_catalog.setval(%s, %s, %t);\n", literal(s.name().qualified()), s.last, s.called)
}
