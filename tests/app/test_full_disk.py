"""A full disk is named as that. Mounting a small one takes privileges, so these tests use limits instead."""

import resource
from contextlib import closing

import psutil
import pytest
from sqlalchemy import text

from app.database.connection import UNAVAILABLE
from app.database.failures import cause_of, try_writing
from app.database.schema import migrate
from tests.support.jobs import HARD, TINY
from tests.support.services import Deployment


def test_a_server_whose_files_cannot_grow_is_not_ready_and_says_why(tmp_path):
    with closing(Deployment(tmp_path, warm_up=False)) as deployment, closing(deployment.workspace()) as api:
        stored = api.upload()
        server = psutil.Process(deployment.server.process.pid)
        usual = server.rlimit(resource.RLIMIT_FSIZE)
        server.rlimit(resource.RLIMIT_FSIZE, (1, usual[1]))
        assert "disk is full" in api.expect(503, "GET", f"{api.url}/readyz")["detail"]
        assert "disk is full" in api.expect(503, "POST", "/jobs", json={"instance": HARD})["detail"]
        spooled = {"file": ("large.json", " " * 2_000_000)}
        assert "disk is full" in api.expect(503, "POST", "/instances", files=spooled)["detail"]
        api.expect(200, "GET", f"/instances/{stored}")
        server.rlimit(resource.RLIMIT_FSIZE, usual)
        api.expect(200, "GET", f"{api.url}/readyz")
        api.upload(TINY)


@pytest.mark.parametrize("empty_database", ["sqlite"], indirect=True)
def test_sqlites_own_word_for_it(empty_database):
    with pytest.raises(UNAVAILABLE) as failure, empty_database.transaction() as session:
        session.execute(text("PRAGMA max_page_count = 2"))
        session.execute(text("CREATE TABLE large AS SELECT zeroblob(100000)"))
    assert cause_of(failure.value) == "The database's disk is full."


@pytest.mark.parametrize("empty_database", ["postgres"], indirect=True)
@pytest.mark.parametrize(("condition", "words"), [("disk_full", "disk is full"), ("deadlock_detected", "is busy")])
def test_postgress_own_words(empty_database, condition, words):
    with pytest.raises(UNAVAILABLE) as failure, empty_database.transaction() as session:
        session.execute(text(f"DO 'BEGIN RAISE {condition}; END'"))
    assert words in cause_of(failure.value)


@pytest.mark.parametrize("empty_database", ["postgres"], indirect=True)
def test_the_probe_needs_room_on_postgress_disk(empty_database):
    migrate(empty_database)
    with empty_database.transaction() as session:
        try_writing(session)
        session.execute(text("SET LOCAL temp_file_limit = '200kB'"))
        with pytest.raises(UNAVAILABLE, match="temp_file_limit"):
            try_writing(session)
        session.rollback()
