package engine

var postgresSQLAlchemy = sqlAlchemy(`"psycopg[binary]"`, "postgresql+psycopg", "", "")

// SQLAlchemy sends SET NAMES on each new connection, which would undo a collation given in the URL or in init_command.
var mariaDBSQLAlchemy = sqlAlchemy("pymysql", "mysql+pymysql", ", event", `

@event.listens_for(engine, "connect")
def use_collation(connection, _):
    connection.cursor().execute("SET NAMES utf8mb4 COLLATE {collation}")
`)

func sqlAlchemy(driver, dialect, imports, listener string) Framework {
	module := Snippet{
		ID: "sqlalchemy", Title: "SQLAlchemy", Note: "db.py, after pip install 'sqlalchemy>=2' " + driver,
		Code: `{python-tls-import}import os

from sqlalchemy import create_engine` + imports + `, make_url
from sqlalchemy.orm import DeclarativeBase

url = make_url(os.environ.get("DATABASE_URL", "{url}"))
engine = create_engine(url.set(drivername="` + dialect + `"), pool_pre_ping=True{sqlalchemy-tls})
` + listener + `

class Base(DeclarativeBase):
    pass`,
	}
	return Framework{
		ID: "sqlalchemy", Title: "SQLAlchemy",
		Setup: []Snippet{module},
		Tests: testSteps("sqlalchemy", "SQLAlchemy", "pytest", sqlAlchemyConftest),
	}
}

// sqlAlchemyConftest checks the engine rather than the variable, in case a plugin has imported db.py before it.
var sqlAlchemyConftest = Snippet{
	ID: "sqlalchemy-tests", Title: "SQLAlchemy test settings", Note: "conftest.py, beside db.py",
	Code: `import os

import pytest
from sqlalchemy import make_url

scratch = os.environ.get("SCRATCH_DATABASE_URL")
if scratch:
    os.environ["DATABASE_URL"] = scratch

from db import Base, engine

name = engine.url.database
if not scratch or name != make_url(scratch).database or name == "{database}":
    raise SystemExit("SCRATCH_DATABASE_URL must name a scratch database.")


@pytest.fixture(autouse=True)
def empty_tables():
    Base.metadata.drop_all(engine)
    Base.metadata.create_all(engine)`,
}
