package engine

const railsTestCommand = "RAILS_ENV=test PARALLEL_WORKERS=1 bin/rails test"

var postgresRails = Framework{
	ID: "rails", Title: "Rails",
	Setup: []Snippet{railsConfig("pg", "postgresql", "scratch", "{rails-tls}"), railsPostgresTasks},
	Tests: testSteps("rails", "Rails", railsTestCommand, railsPostgresFixtures),
}

// Before 7.2, Rails takes the scheme for the adapter's name, and has none called mysql.
// It uses the collation for each connection, and to make the database again when it resets it.
var mariaDBRails = Framework{
	ID: "rails", Title: "Rails",
	Setup: []Snippet{railsConfig("mysql2", "mysql2", `scratch.sub("mysql:", "mysql2:")`, `
  encoding: utf8mb4
  collation: {collation}{rails-tls}`)},
	Tests: testSteps("rails", "Rails", railsTestCommand),
}

// railsConfig has the test section from the start, as a url: otherwise Rails would run its tests on DATABASE_URL.
// Without a scratch database that section is left out, or db:prepare and its kin would try to reach it.
func railsConfig(gem, scheme, scratchURL, options string) Snippet {
	return Snippet{
		ID: "rails", Title: "Rails", Note: "config/database.yml, after bundle add " + gem,
		Code: `development: # or production
  url: ` + scheme + `://{user}:{password}@{address}/{database}` + options + `

<% scratch = ENV["SCRATCH_DATABASE_URL"].to_s %>
<% if scratch.present? && !scratch.match?(/\b{database}\b/) %>
test:
  url: <%= ` + scratchURL + ` %>` + options + `
<% elsif Rails.env.test? %>
<%   abort "SCRATCH_DATABASE_URL must name a scratch database." %>
<% end %>`,
	}
}

// railsPostgresTasks registers under the very pattern that Rails does, since 6.1 takes the first that matches.
var railsPostgresTasks = Snippet{
	ID: "rails-tasks", Title: "Rails tasks", Note: "config/initializers/cubby.rb, for db:create, db:reset and tests",
	Code: `# Cubby owns the database, so db:drop empties it instead.
ActiveSupport.on_load(:active_record) do
  tasks = Class.new(ActiveRecord::Tasks::PostgreSQLDatabaseTasks) do
    def on_cubby? = db_config.database.match?(/\Aup_\w{10}_\d+\z/)

    def create(*) = on_cubby? ? establish_connection(db_config) : super

    def drop
      return super unless on_cubby?

      establish_connection(db_config)
      schemas = connection.select_values(
        "SELECT quote_ident(nspname) FROM pg_namespace WHERE nspowner = current_user::regrole")
      drops = schemas.map { |schema| "DROP SCHEMA #{schema} CASCADE;" }
      connection.execute("#{drops.join} CREATE SCHEMA IF NOT EXISTS public")
    end
  end
  ActiveRecord::Tasks::DatabaseTasks.register_task(/postgresql/, tasks)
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
