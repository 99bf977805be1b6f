package engine

var postgresDjango = django(`"psycopg[binary]"`, "postgresql", "{django-tls}")

var mariaDBDjango = django("mysqlclient", "mysql", `
        "OPTIONS": {
            "charset": "utf8mb4",
            "init_command": "SET NAMES utf8mb4 COLLATE {collation}",{django-tls}
        },`)

func django(driver, backend, options string) Framework {
	settings := Snippet{
		ID: "django", Title: "Django", Note: "In mysite/settings.py, after pip install " + driver,
		Code: `DATABASES = {
    "default": {
        "ENGINE": "django.db.backends.` + backend + `",
        "HOST": "{host}",
        "PORT": {port},
        "NAME": "{database}",
        "USER": "{user}",
        "PASSWORD": "{password}",` + options + `
    }
}`,
	}
	// With --keepdb, Django neither creates nor drops the database that TEST names.
	const command = "python manage.py test --keepdb --settings mysite.scratch"
	return Framework{
		ID: "django", Title: "Django",
		Setup: []Snippet{settings},
		Tests: testSteps("django", "Django", command, djangoScratchSettings),
	}
}

var djangoScratchSettings = Snippet{
	ID: "django-tests", Title: "Django test settings", Note: "mysite/scratch.py, beside settings.py",
	Code: `import os
from urllib.parse import urlsplit

from .settings import *

url = urlsplit(os.environ.get("SCRATCH_DATABASE_URL", ""))
name = url.path[1:]
if name in ("", "{database}"):
    raise SystemExit("SCRATCH_DATABASE_URL must name a scratch database.")

DATABASES["default"].update(
    HOST=url.hostname,
    PORT=url.port,
    NAME=name,
    USER=url.username,
    PASSWORD=url.password,
    TEST={"NAME": name},
)`,
}
