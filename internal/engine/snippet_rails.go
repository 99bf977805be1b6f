package engine

var postgresRails = Framework{
	ID: "rails", Title: "Rails",
	Setup: []Snippet{railsConfig("pg", "postgresql", ""), railsPostgresTasks},
	Tests: railsTests(railsTestConfig("scratch", ""), railsPostgresFixtures),
}

// Rails makes the database again with these when it resets it, and uses them for each connection.
const railsMariaDBOptions = `
  encoding: utf8mb4
  collation: {collation}`

// Before 7.2, Rails takes the scheme for the adapter's name, and has none called mysql.
var mariaDBRails = Framework{
	ID: "rails", Title: "Rails",
	Setup: []Snippet{railsConfig("mysql2", "mysql2", railsMariaDBOptions)},
	Tests: railsTests(railsTestConfig(`scratch.sub("mysql:", "mysql2:")`, railsMariaDBOptions)),
}

func railsConfig(gem, scheme, options string) Snippet {
	return Snippet{
		ID: "rails", Title: "Rails", Note: "config/database.yml, after bundle add " + gem,
		Code: `development: # or production
  url: ` + scheme + `://{user}:{password}@{address}/{database}` + options,
	}
}

// railsTestConfig gives a url, since DATABASE_URL would win over separate fields, and over a missing section.
// Without a scratch database there is no test section, which db:prepare and its kin would otherwise try to reach.
func railsTestConfig(url, options string) Snippet {
	return Snippet{
		ID: "rails-tests", Title: "Rails test settings", Note: "In config/database.yml, in place of its test section",
		Code: `<% scratch = ENV["SCRATCH_DATABASE_URL"].to_s %>
<% if scratch.present? && !scratch.match?(/\b{database}\b/) %>
test:
  url: <%= ` + url + ` %>` + options + `
<% elsif Rails.env.test? %>
<%   abort "SCRATCH_DATABASE_URL must name a scratch database." %>
<% end %>`,
	}
}

func railsTests(files ...Snippet) []Snippet {
	return testSteps("rails", "Rails", "RAILS_ENV=test PARALLEL_WORKERS=1 bin/rails test", files...)
}

var railsPostgresTasks = Snippet{
	ID: "rails-tasks", Title: "Rails tasks", Note: "config/initializers/cubby.rb, for db:create, db:reset and tests",
	Code: `# Cubby owns the database, so db:drop empties it instead.
ActiveSupport.on_load(:active_record) do
  tasks = Class.new(ActiveRecord::Tasks::PostgreSQLDatabaseTasks) do
    def create(*) = establish_connection(db_config)

    def drop
      establish_connection(db_config)
      schemas = connection.select_values(
        "SELECT quote_ident(nspname) FROM pg_namespace WHERE nspowner = current_user::regrole")
      connection.execute("DROP SCHEMA #{schemas.join(", ")} CASCADE; CREATE SCHEMA public")
    end
  end
  ActiveRecord::Tasks::DatabaseTasks.register_task(/postg/, tasks)
end`,
}

var railsPostgresFixtures = Snippet{
	ID: "rails-fixtures", Title: "Rails fixtures", Note: "At the end of test/test_helper.rb",
	Code: `# Only a superuser can switch foreign keys off. So they are
# dropped while fixtures load, and checked as they come back.
ActiveRecord.try(:verify_foreign_keys_for_fixtures=, false)
ActiveRecord::ConnectionAdapters::PostgreSQLAdapter.class_eval do
  def disable_referential_integrity
    transaction(requires_new: true) do
      keys = select_rows(<<~SQL)
        SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid)
        FROM pg_constraint WHERE contype = 'f' AND conparentid = 0
      SQL
      keys.each { |table, name| execute("ALTER TABLE #{table} DROP CONSTRAINT #{name}") }
      yield
      keys.each { |table, name, rule| execute("ALTER TABLE #{table} ADD CONSTRAINT #{name} #{rule}") }
    end
  end
end`,
}
