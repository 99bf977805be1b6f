package mariadb

import (
	"context"
	"database/sql"
)

// show runs a statement that gives one row, and gives its values by their columns' names.
func (s *session) show(ctx context.Context, statement string) (map[string]string, error) {
	rows, err := s.conn.QueryContext(ctx, statement)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	names, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	var shown map[string]string
	values, fields := rawFields(len(names))
	for rows.Next() {
		if err := rows.Scan(fields...); err != nil {
			return nil, err
		}
		shown = map[string]string{}
		for i, name := range names {
			shown[name] = string(values[i])
		}
	}
	if err := rows.Err(); err != nil {
		return nil, err
	}
	if shown == nil {
		return nil, sql.ErrNoRows
	}
	return shown, nil
}

// shownEnvironment picks the environment out of the answer to a SHOW CREATE.
func shownEnvironment(shown map[string]string) environment {
	e := environment{
		charset:           shown["character_set_client"],
		collation:         shown["collation_connection"],
		databaseCollation: shown["Database Collation"],
		timeZone:          shown["time_zone"],
	}
	if mode, ok := shown["sql_mode"]; ok {
		e.sqlMode = &mode
	}
	return e
}

// encode converts UTF-8 text to a client's character set.
func (s *snapshot) encode(ctx context.Context, text, charset string) (string, error) {
	return s.convert(ctx, text, "utf8mb4", charset)
}

// decode converts text in a client's character set to UTF-8.
func (s *snapshot) decode(ctx context.Context, text, charset string) (string, error) {
	return s.convert(ctx, text, charset, "utf8mb4")
}

func (s *snapshot) convert(ctx context.Context, text, from, to string) (string, error) {
	if isASCII(text) || isUTF8(from) && isUTF8(to) || from == "" {
		return text, nil
	}
	query := "SELECT CONVERT(CONVERT(" + spelling(asHex).of(text) + " USING " + from + ") USING " + to + ")"
	err := s.conn.QueryRowContext(ctx, query).Scan(&text)
	return text, err
}
