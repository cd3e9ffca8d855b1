"""A job that prices a design is marked as that, also in a database that an earlier release wrote."""

import gzip
import json
from pathlib import Path

import pytest
from sqlalchemy import select

from app.database.schema import migrate
from app.database.tables import Job, JobDocument, StoredSweep, SweepDocument
from netwright import Client, Scenario
from tests.app.test_migrations import restore
from tests.test_given_design import DEPOTS

DUMPS = sorted(Path(__file__).parents[1].glob("fixtures/release-*/database.sql.gz"))


def test_the_client_prices_a_solution_and_no_later_job_starts_from_it(api):
    with Client(api.url, api.key) as client:
        today = client.solve(DEPOTS, threads=1)
        grown = client.upload(Scenario(demand_factor=1.2).apply(DEPOTS))
        job = client.wait(client.submit(grown, design=today, threads=1).id)
        assert (job.given_design, job.objective) == (True, pytest.approx(250))
        table = client.sweep(grown, vary={"demand": [1, 2]}, design=today, progress=False)
        assert table.given_design and client.job(table.items[0].job_id).given_design
        assert [item.status for item in table.items] == ["optimal", "infeasible"]
    scenario = api.expect(201, "POST", f"/instances/{grown}/scenarios", json={"demand_factor": 0.5})
    assert api.solved(scenario["id"], warm_start_from_parent=True)["warm_start_job_id"] is None


@pytest.mark.parametrize("dump", DUMPS, ids=lambda path: path.parent.name)
def test_the_migration_marks_the_jobs_that_priced_a_design(dump, empty_database, tmp_path):
    restore(empty_database, tmp_path, gzip.decompress(dump.read_bytes()).decode())
    migrate(empty_database)
    jobs = select(Job.given_design, JobDocument.options).join(JobDocument).where(Job.sweep_id.is_(None))
    sweeps = select(StoredSweep.given_design, SweepDocument.options).join(SweepDocument)
    with empty_database.transaction() as session:
        rows = [*session.execute(jobs), *session.execute(sweeps)]
    assert [marked for marked, _ in rows] == [json.loads(options)["design"] is not None for _, options in rows]
    assert any(marked for marked, _ in rows)
