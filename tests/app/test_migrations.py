"""The migrations build the models' schema, and a database of version 1 keeps opening, on SQLite and on Postgres."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import MetaData, create_engine, text

import netwright
from app.access import keys
from app.backend import Backend, Caller
from app.database.schema import alembic_config, migrate, schema_fault
from app.database.tables import Base
from app.instances import service as instances
from app.jobs import service as jobs
from app.settings import Settings
from tests.support.jobs import TINY_OPTIMUM
from workers.embedded import Dispatcher
from workers.runner import Runner

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "database-v1.sql"
VERSION_1_KEY = "nw_0123456789ab_only-for-this-fixture"


def test_the_migrations_match_the_models(empty_database):
    assert "netwright migrate" in schema_fault(empty_database)
    migrate(empty_database)
    migrate(empty_database)
    assert schema_fault(empty_database) is None
    with empty_database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_a_database_from_a_newer_release_is_left_alone(empty_database):
    migrate(empty_database)
    with empty_database.engine.begin() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(netwright.InputError, match="newer release"):
        migrate(empty_database)


def restore(database, folder, dump):
    """The dump is SQLite's own. Postgres gets the same rows, in the tables of the dump's revision."""
    on_sqlite = database.engine.dialect.name == "sqlite"
    file = database.engine.url.database if on_sqlite else folder / "source.db"
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript(dump)
    if on_sqlite:
        return
    with create_engine(f"sqlite:///{file}").connect() as source, database.engine.begin() as target:
        config, tables = alembic_config(), MetaData()
        config.attributes["connection"] = target
        command.upgrade(config, source.scalar(text("SELECT version_num FROM alembic_version")))
        target.execute(text("DELETE FROM workspaces; DELETE FROM alembic_version; SET LOCAL TIME ZONE 'UTC'"))
        tables.reflect(source)
        for table in tables.sorted_tables:
            for row in source.execute(table.select()).mappings():
                target.execute(table.insert(), {name: value for name, value in row.items() if value is not None})


def test_a_database_of_version_1_keeps_its_keys_results_and_queue(empty_database, tmp_path):
    restore(empty_database, tmp_path, VERSION_1.read_text())
    migrate(empty_database)
    settings = Settings()
    queue = Dispatcher(settings, empty_database)
    key = keys.find_active(empty_database, VERSION_1_KEY)
    caller = Caller(Backend(settings, empty_database, queue), key.workspace_id, key.id)

    with caller.transaction() as scope:
        queued, solved = jobs.page(scope).items
        assert (queued.state, solved.state) == ("queued", "succeeded")
        assert instances.get(scope, queued.instance_id).parent_id == solved.instance_id
        assert jobs.history(scope, solved.id).items[-1].objective == TINY_OPTIMUM
        instance = netwright.Instance.model_validate_json(instances.data(scope, solved.instance_id))
        assert netwright.verify(instance, netwright.Solution.model_validate_json(jobs.solution(scope, solved.id))) == []

    with closing(Runner(settings, empty_database, queue)) as runner:
        runner.run(queued.id)
    with caller.transaction() as scope:
        assert jobs.get(scope, queued.id).status == "optimal"
