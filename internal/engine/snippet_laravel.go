package engine

var postgresLaravel = laravel("pgsql", "")

var mariaDBLaravel = laravel("mysql", `
# Before Laravel 11, set this in config/database.php.
DB_COLLATION={collation}`)

func laravel(connection, options string) Framework {
	dotenv := Snippet{
		ID: "laravel", Title: "Laravel", Note: "In .env. PHP needs pdo_" + connection,
		Code: `DB_CONNECTION=` + connection + `
DB_HOST={host}
DB_PORT={port}
DB_DATABASE={database}
DB_USERNAME={user}
DB_PASSWORD={password}{laravel-tls}` + options,
	}

	// Variables would not do: after config:cache Laravel ignores them, and RefreshDatabase would wipe the app's own database.
	testCase := Snippet{
		ID: "laravel-tests", Title: "Laravel test case", Note: "In the class in tests/TestCase.php",
		Code: `protected function refreshApplication()
{
    $url = (string) getenv('SCRATCH_DATABASE_URL');
    $name = basename((string) parse_url($url, PHP_URL_PATH));
    if (in_array($name, ['', '{database}'])) {
        throw new \RuntimeException('SCRATCH_DATABASE_URL must name a scratch database.');
    }

    parent::refreshApplication();
    config([
        'database.default' => '` + connection + `',
        'database.connections.` + connection + `.url' => $url,
    ]);
    $this->app['db']->purge();
}`,
	}
	return Framework{
		ID: "laravel", Title: "Laravel",
		Setup: []Snippet{dotenv},
		Tests: testSteps("laravel", "Laravel", "vendor/bin/phpunit", testCase),
	}
}
