package mariadb

import (
	"context"

	"github.com/cubbydb/cubby/internal/engine"
)

type event struct {
	name, comment string
	// ends is set for one that runs once, or until a set time.
	ends bool
}

func (s *snapshot) readEvents(ctx context.Context) error {
	const query = `
		SELECT event_name, event_comment, execute_at IS NOT NULL OR ends IS NOT NULL
		FROM information_schema.events WHERE event_schema = DATABASE() ORDER BY BINARY event_name`
	var all []event
	var e event
	if err := eachRow(ctx, s.conn, query, []any{&e.name, &e.comment, &e.ends}, func() { all = append(all, e) }); err != nil {
		return err
	}
	for _, e := range all {
		if err := s.readEvent(ctx, e); err != nil {
			return err
		}
	}
	return nil
}

func (s *snapshot) readEvent(ctx context.Context, e event) error {
	shown, err := s.show(ctx, "SHOW CREATE EVENT "+identifier(e.name))
	if err != nil {
		return err
	}
	madeUnder := shownEnvironment(shown)

	// Up to its body, the statement is in UTF-8 and has backslash escapes, whatever the event was made under.
	statement := tokenise(shown["Create Event"], "")
	bodyStart := statement.At(find(statement, 0, "do")).End
	head := tokenise(anonymise(statement.Text[:bodyStart], "", s.database), "")
	body := anonymise(statement.Text[bodyStart:], madeUnder.mode(), s.database)
	respelt := head.Rewrite(func(i int) (int, string) {
		switch {
		case head.At(i - 1).Is("event"):
			return 1, identifier(e.name)
		case head.At(i - 1).Is("comment"):
			return 1, madeUnder.quote(e.comment)
		}
		return 0, ""
	})
	respelt, err = s.encode(ctx, orReplace(respelt), madeUnder.charset)
	if err != nil {
		return err
	}
	if e.ends {
		// The server would drop or disable, at once, an event whose time has passed.
		respelt = "SET STATEMENT timestamp = 1 FOR " + respelt
	}
	s.events = append(s.events, definition{
		Part:      engine.Part{Object: object(eventKind, e.name), Digest: madeUnder.digest(head.Text, body)},
		statement: respelt + body,
		madeUnder: madeUnder,
	})
	return nil
}
