package mariadb

import (
	"context"
	"fmt"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

// firing is an occasion on which triggers run, one after the other.
type firing struct{ table, timing, event string }

// readTriggers lists them in the order in which they fire. Made in that order, they fire in it again.
func (s *snapshot) readTriggers(ctx context.Context) error {
	const query = `
		SELECT trigger_name, event_object_table, action_timing, event_manipulation FROM information_schema.triggers
		WHERE event_object_schema = DATABASE() ORDER BY BINARY event_object_table, action_order`
	type listing struct {
		name string
		on   firing
	}
	var all []listing
	var l listing
	err := eachRow(ctx, s.conn, query, []any{&l.name, &l.on.table, &l.on.timing, &l.on.event}, func() { all = append(all, l) })
	if err != nil {
		return err
	}
	latest := map[firing]string{}
	for _, l := range all {
		t := s.table(l.on.table)
		if t == nil {
			continue // The table is newer than the snapshot.
		}
		trigger, err := s.readTrigger(ctx, l.name, t, latest[l.on])
		if err != nil {
			return err
		}
		if trigger.broken == "" {
			latest[l.on] = l.name
		}
		s.triggers = append(s.triggers, trigger)
	}
	return nil
}

func (s *snapshot) readTrigger(ctx context.Context, name string, on *table, follows string) (definition, error) {
	shown, err := s.show(ctx, "SHOW CREATE TRIGGER "+identifier(name))
	if err != nil {
		return definition{}, err
	}
	madeUnder := shownEnvironment(shown)
	statement := anonymise(shown["SQL Original Statement"], madeUnder.mode(), s.database)
	text, err := s.decode(ctx, statement, madeUnder.charset)
	if err != nil {
		return definition{}, err
	}
	// Where the definer stood, the spaces differ with each time that it is made.
	tokens := tokenise(statement, madeUnder.mode())
	statement = "CREATE " + statement[tokens.At(find(tokens, 0, "trigger")).Start:]
	return definition{
		Part:      engine.Part{Object: object(triggerKind, name), Digest: madeUnder.digest(statement, on.name, follows)},
		statement: statement,
		madeUnder: madeUnder,
		broken:    lacksColumn(tokenise(text, madeUnder.mode()), on),
	}, nil
}

// lacksColumn says why a trigger cannot be made again, if its NEW or OLD names a column that is gone.
func lacksColumn(s sqltext.Statement, on *table) string {
	var reason string
	for i, token := range s.Tokens {
		if !token.Is("new", "old") || s.At(i-1).Is(".", "@") {
			continue
		}
		if !s.At(i + 1).Is(".") {
			return "" // It may be the name of a variable. A load finds out.
		}
		name := nameOf(s, s.At(i+2))
		isWhole := s.At(i+3).Kind != sqltext.Word || s.At(i+3).Start > s.At(i+2).End
		if _, found := on.column(name); !found && isWhole && !s.At(i+3).Is(".", "(") {
			reason = fmt.Sprintf("It names the column %q, which its table does not have.", name)
		}
	}
	return reason
}
