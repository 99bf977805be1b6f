package mariadb

import (
	"context"
	"fmt"
	"slices"
)

// unsafeSettings pairs a condition on the server with what to tell its operator.
var unsafeSettings = []struct{ condition, warning string }{
	{"NOT @@global.enforce_storage_engine <=> 'InnoDB'",
		"Tables outside InnoDB escape the quota. Run: SET GLOBAL enforce_storage_engine = InnoDB"},
	{"NOT @@global.innodb_file_per_table",
		"Tables in the shared tablespace escape the quota. Run: SET GLOBAL innodb_file_per_table = ON"},
	{`EXISTS (SELECT 1 FROM information_schema.global_variables
		WHERE variable_name = 'INNODB_ALTER_COPY_BULK' AND variable_value = 'ON')`,
		"CREATE … SELECT escapes the quota until it ends. Run: SET GLOBAL innodb_alter_copy_bulk = OFF"},
	{"@@global.innodb_temp_data_file_path LIKE '%:autoextend'",
		"One tenant's temporary table can fill the disk, and keeps its space until a restart. " +
			"Add to the option file: innodb-temp-data-file-path=ibtmp1:12M:autoextend:max:2G"},
	{"@@global.tmp_disk_table_size > POW(2, 60)",
		"One tenant's query can fill the disk with a table that no quota counts. " +
			"Add to the option file: tmp-disk-table-size=2G and maximum-tmp-disk-table-size=2G"},
	{`EXISTS (SELECT 1 FROM information_schema.global_variables
		WHERE variable_name = 'MAX_TMP_TOTAL_SPACE_USAGE' AND (variable_value = 0 OR variable_value >= POW(2, 40)))`,
		"Tenants' sort files can fill the disk. Add to the option file: max-tmp-total-space-usage=4G, " +
			"max-tmp-session-space-usage=2G and maximum-max-tmp-session-space-usage=2G"},
	{`EXISTS (SELECT 1 FROM mysql.global_priv WHERE user = 'PUBLIC' AND JSON_VALUE(priv, '$.access') > 0)`,
		"Every tenant has the global rights of PUBLIC, which can reach other tenants. Run: REVOKE ALL ON *.* FROM PUBLIC"},
	{"@@global.event_scheduler = 'ON'",
		"A locked tenant's events keep running. Run: SET GLOBAL event_scheduler = OFF"},
	{"@@global.local_infile",
		"LOAD DATA LOCAL can read a client's files. Run: SET GLOBAL local_infile = 0"},
	{"@@global.have_symlink = 'YES'",
		"DATA DIRECTORY lets a tenant write outside the data directory. Add to the option file: skip-symbolic-links"},
	{"@@global.secure_timestamp <> 'NO'",
		"A table's history and an event that ends cannot be restored. Add to the option file: secure-timestamp=NO"},
	{"NOT @@global.skip_name_resolve",
		"Every login waits for a DNS lookup. Add to the option file: skip-name-resolve"},
	{`@@global.strict_password_validation AND EXISTS (SELECT 1 FROM information_schema.plugins
		WHERE plugin_type = 'PASSWORD VALIDATION' AND plugin_status = 'ACTIVE')`,
		"The server refuses the password hashes that Cubby sends. Run: SET GLOBAL strict_password_validation = OFF"},
	{"CONVERT_TZ('2000-01-01', 'UTC', 'Europe/Paris') IS NULL",
		"The server knows no named time zones, so CONVERT_TZ gives NULL. Install tzdata on its machine. A local server " +
			"loads it at the next start. For any other, run there: mariadb-tzinfo-to-sql /usr/share/zoneinfo | mariadb -u root mysql"},
}

func (e *Engine) warnings(ctx context.Context) ([]string, error) {
	settings, err := e.settingWarnings(ctx)
	if err != nil {
		return nil, err
	}
	users, err := e.anonymousUserWarnings(ctx)
	if err != nil {
		return nil, err
	}
	databases, err := e.openDatabaseWarnings(ctx)
	if err != nil {
		return nil, err
	}
	return slices.Concat(settings, users, databases), nil
}

func (e *Engine) settingWarnings(ctx context.Context) ([]string, error) {
	var warnings []string
	for _, setting := range unsafeSettings {
		var unsafe bool
		if err := e.db.QueryRowContext(ctx, "SELECT "+setting.condition).Scan(&unsafe); err != nil {
			return nil, err
		}
		if unsafe {
			warnings = append(warnings, setting.warning)
		}
	}
	return warnings, nil
}

func (e *Engine) anonymousUserWarnings(ctx context.Context) ([]string, error) {
	hosts, err := queryColumn[string](ctx, e.db, `SELECT host FROM mysql.global_priv WHERE user = ''`)
	if err != nil {
		return nil, err
	}
	var warnings []string
	for _, host := range hosts {
		fix := "DROP USER ``@" + identifier(host)
		warnings = append(warnings, "An anonymous user needs no password and can shadow a tenant's. Run: "+fix)
	}
	return warnings, nil
}

func (e *Engine) openDatabaseWarnings(ctx context.Context) ([]string, error) {
	var warnings []string
	var user, database string
	err := eachRow(ctx, e.db, `SELECT user, db FROM mysql.db WHERE user IN ('', 'PUBLIC')`, []any{&user, &database}, func() {
		fix := fmt.Sprintf("REVOKE ALL ON %s.* FROM PUBLIC", identifier(database))
		if user == "" {
			// Older installs write these rows with no account to revoke them from.
			fix = "DELETE FROM mysql.db WHERE user = ''; FLUSH PRIVILEGES"
		}
		warnings = append(warnings, fmt.Sprintf("Every tenant has rights on %s. Run: %s", identifier(database), fix))
	})
	return warnings, err
}
