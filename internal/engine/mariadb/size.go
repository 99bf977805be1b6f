package mariadb

import "context"

// Sizes implements engine.Engine. It adds up InnoDB's files, because information_schema.tables
// lags behind writes for as long as a tenant likes.
func (e *Engine) Sizes(ctx context.Context, databases []string) (sizes map[string]int64, err error) {
	err = e.run("measure MariaDB databases", func() error {
		var name string
		var bytes int64
		onDisk := map[string]int64{}
		err := eachRow(ctx, e.db, []any{&name, &bytes}, func() { onDisk[name] = bytes }, `
			SELECT CAST(SUBSTRING_INDEX(name, '/', 1) AS BINARY) AS db, COALESCE(SUM(file_size), 0)
			FROM information_schema.innodb_sys_tablespaces GROUP BY db`)
		if err != nil {
			return err
		}
		// Listed last, a database dropped mid-sweep is missing rather than empty.
		exists := map[string]bool{}
		if err := eachRow(ctx, e.db, []any{&name}, func() { exists[name] = true }, "SHOW DATABASES"); err != nil {
			return err
		}
		sizes = make(map[string]int64, len(databases))
		for _, database := range databases {
			if exists[database] {
				sizes[database] = onDisk[database]
			}
		}
		return nil
	})
	return sizes, err
}
