package mariadb

import (
	"context"
	"strings"

	"github.com/cubbydb/cubby/internal/engine"
)

// Tables implements engine.Contents.
func (e *Engine) Tables(ctx context.Context, database string) ([]engine.Table, error) {
	return ask(e, "list the tables of "+database, func() ([]engine.Table, error) { return e.tables(ctx, database) })
}

func (e *Engine) tables(ctx context.Context, database string) ([]engine.Table, error) {
	onDisk, err := e.tablespaceSizes(ctx, database)
	if err != nil {
		return nil, err
	}
	// A tablespace bears its table's name in the encoding of file names.
	const query = `
		SELECT table_name, CAST(CONVERT(table_name USING filename) AS BINARY) FROM information_schema.tables
		WHERE table_schema = ? AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED')`
	var tables []engine.Table
	var name, file string
	err = eachRow(ctx, e.db, query, []any{&name, &file}, func() {
		tables = append(tables, engine.Table{Name: name, Bytes: onDisk[database+"/"+file]})
	}, database)
	return tables, err
}

// tablespaceSizes gives the bytes of each database/file. A partition, whose name adds #P#, counts towards its table.
func (e *Engine) tablespaceSizes(ctx context.Context, database string) (map[string]int64, error) {
	const query = `SELECT name, file_size FROM information_schema.innodb_sys_tablespaces WHERE INSTR(name, ?) = 1`
	var tablespace string
	var bytes int64
	sizes := map[string]int64{}
	err := eachRow(ctx, e.db, query, []any{&tablespace, &bytes}, func() {
		table, _, _ := strings.Cut(tablespace, "#")
		sizes[table] += bytes
	}, database+"/")
	return sizes, err
}
