package mariadb

import (
	"context"

	"github.com/cubbydb/cubby/internal/base/sqltext"
	"github.com/cubbydb/cubby/internal/engine"
)

// readView takes the columns that the catalog lists for the view, which are none if it is broken.
func (s *snapshot) readView(ctx context.Context, name string, columns []column) error {
	view := definition{Part: engine.Part{Object: object(viewKind, name)}}
	if len(columns) == 0 {
		reason, err := s.whyBroken(ctx, name)
		if err != nil {
			return err
		}
		view.broken = reason
	}
	shown, err := s.show(ctx, "SHOW CREATE VIEW "+identifier(name))
	if _, isOwn := ownTrouble(err); isOwn && view.broken != "" {
		shown, err = s.showStoredView(ctx, name)
	}
	if err != nil {
		return err
	}
	view.madeUnder = shownEnvironment(shown)
	view.statement = orReplace(anonymise(shown["Create View"], "", s.database))
	text, err := s.decode(ctx, view.statement, view.madeUnder.charset)
	if err != nil {
		return err
	}
	view.reads = sourcesOf(tokenise(text, ""))

	// The columns show whether the statement still means the same once it has been read again.
	pieces := []string{view.statement}
	for _, c := range columns {
		pieces = append(pieces, c.name, c.dataType, c.collation)
	}
	view.Digest = view.madeUnder.digest(pieces...)
	s.views = append(s.views, view)
	return nil
}

func (s *snapshot) whyBroken(ctx context.Context, view string) (string, error) {
	_, err := s.conn.ExecContext(ctx, "SHOW COLUMNS FROM "+identifier(view))
	if err == nil {
		return "", errChanged
	}
	reason, isOwn := ownTrouble(err)
	if !isOwn || hasNumber(err, unknownTable) {
		return "", err
	}
	return reason, nil
}

// showStoredView stands in for SHOW CREATE VIEW where the server cannot even parse the view.
func (s *snapshot) showStoredView(ctx context.Context, name string) (map[string]string, error) {
	return s.show(ctx, "SELECT CONCAT("+quote("CREATE VIEW "+identifier(name)+" AS ")+", view_definition) AS `Create View` "+
		"FROM information_schema.views WHERE table_schema = DATABASE() AND table_name = "+quote(name))
}

// inOrderOfUse puts each view after those that it reads.
func inOrderOfUse(views []definition) []definition {
	waiting := map[string]definition{}
	for _, view := range views {
		waiting[view.Name] = view
	}
	var ordered []definition
	var place func(name string)
	place = func(name string) {
		view, ok := waiting[name]
		if !ok {
			return
		}
		delete(waiting, name)
		for _, source := range view.reads {
			place(source)
		}
		ordered = append(ordered, view)
	}
	for _, view := range views {
		place(view.Name)
	}
	return ordered
}

// sourcesOf lists the names that stand where a table can, in a query as the server prints it.
func sourcesOf(s sqltext.Statement) []string {
	var names []string
	afterKeyword := false
	for i, token := range s.Tokens {
		if afterKeyword && token.Kind == sqltext.Name && !s.At(i+1).Is(".") {
			names = append(names, nameOf(s, token))
		}
		afterKeyword = token.Is("from", "join", "straight_join") || afterKeyword && token.Is("(")
	}
	return names
}
