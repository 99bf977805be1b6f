package mariadb

import (
	"context"
	"fmt"
	"math/big"
	"strings"

	"github.com/cubbydb/cubby/internal/engine"
)

// sequenceColumns are those of the one row that holds a sequence's state. The first is its position.
var sequenceColumns = []string{
	"next_not_cached_value", "minimum_value", "maximum_value", "start_value",
	"increment", "cache_size", "cycle_option", "cycle_count",
}

type sequence struct {
	name      string
	part      engine.Part
	statement string
	// restore writes the whole state. SETVAL could not go back before the start, as RESTART can.
	restore string
}

// readSequence reads a position that is no earlier than the snapshot, so a copy never hands out a number that its rows have.
func (s *snapshot) readSequence(ctx context.Context, name string) error {
	shown, err := s.show(ctx, "SHOW CREATE SEQUENCE "+identifier(name))
	if err != nil {
		return err
	}
	row, err := s.show(ctx, "SELECT SQL_NO_CACHE * FROM "+identifier(name))
	if err != nil {
		return err
	}
	var state []string
	for _, column := range sequenceColumns {
		state = append(state, row[column])
	}
	position, ok := new(big.Int).SetString(state[0], 10)
	if !ok {
		return fmt.Errorf("a sequence's position is %q", state[0])
	}
	statement := shown["Create Table"]
	s.sequences = append(s.sequences, sequence{
		name: name,
		part: engine.Part{
			Object:  object(sequenceKind, name),
			Digest:  engine.Digest(append([]string{statement}, state[1:]...)...),
			Counter: &engine.Counter{Low: position, High: position},
		},
		statement: statement,
		restore:   "INSERT INTO " + identifier(name) + " VALUES (" + strings.Join(state, ", ") + ")",
	})
	return nil
}
