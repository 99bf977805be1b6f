package postgres

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/cubbydb/cubby/internal/engine"
)

// sequence is a sequence's name and bounds.
type sequence struct {
	Schema, Name        string
	Increment, Min, Max int64
	Cycles              bool
}

// sequenceState is a sequence with the value that it would give next, which may lie past its bounds.
type sequenceState struct {
	sequence
	next *big.Int
}

const sequencesQuery = `
	SELECT nspname, relname, seqincrement, seqmin, seqmax, seqcycle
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
		queries = append(queries, fmt.Sprintf("SELECT last_value::numeric + CASE WHEN is_called THEN %d ELSE 0 END FROM %s",
			sequence.Increment, sequence.name().qualified()))
	}
	answers, err := askEach(ctx, s.conn, queries)
	if err != nil {
		return nil, err
	}
	states := make([]sequenceState, len(sequences))
	for i, answer := range answers {
		next, err := parseInteger(answer[0])
		if err != nil {
			return nil, err
		}
		states[i] = sequenceState{sequence: sequences[i], next: next}
	}
	return states, nil
}

// counterParts reads the sequences again. No snapshot holds them still, so a dump has some value in between.
func (s *snapshot) counterParts(ctx context.Context) ([]engine.Part, error) {
	if len(s.counters) == 0 {
		return nil, nil
	}
	latest, err := s.readSequences(ctx)
	if err != nil {
		return nil, err
	}
	var parts []engine.Part
	for i, first := range s.counters {
		seen := []*big.Int{first.next, latest[i].next}
		if first.Cycles && first.next.Cmp(latest[i].next) != 0 {
			// It may have gone all the way round.
			for _, bound := range []*big.Int{big.NewInt(first.Min), big.NewInt(first.Max)} {
				seen = append(seen, bound, new(big.Int).Add(bound, big.NewInt(first.Increment)))
			}
		}
		counter := &engine.Counter{Low: slices.MinFunc(seen, (*big.Int).Cmp), High: slices.MaxFunc(seen, (*big.Int).Cmp)}
		parts = append(parts, engine.Part{Object: first.name().object(), Counter: counter})
	}
	return parts, nil
}
