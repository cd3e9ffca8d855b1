"""Jobs and sweeps say whether they price a given design, sweeps whether they try losses, jobs keep their earlier time,
and secrets overlap.
"""

import json
import zlib

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("workspaces", sa.Column("previous_callback_secret", sa.Text()))
    op.add_column("workspaces", sa.Column("previous_secret_expires_at", sa.DateTime(timezone=True)))
    op.add_column("jobs", sa.Column("earlier_seconds", sa.Double(), nullable=False, server_default="0"))
    for owner in ("job", "sweep"):
        op.add_column(f"{owner}s", sa.Column("given_design", sa.Boolean(), nullable=False, server_default=sa.false()))
        _mark_given_designs(owner)
    op.execute("UPDATE jobs SET given_design = true WHERE sweep_id IN (SELECT id FROM sweeps WHERE given_design)")
    _mark_sweeps_of_losses()


def _mark_given_designs(owner: str) -> None:
    """Until now only their deflated options said so."""
    connection = op.get_bind()
    documents = sa.text(f"SELECT {owner}_id, options FROM {owner}_documents").execution_options(yield_per=500)
    priced = [
        {"id": key}
        for key, options in connection.execute(documents)
        if json.loads(zlib.decompress(options)).get("design") is not None
    ]
    if priced:
        connection.execute(sa.text(f"UPDATE {owner}s SET given_design = true WHERE id = :id"), priced)


def _mark_sweeps_of_losses() -> None:
    """Those whose points all close something, and not all the same. Their requests were not kept."""
    connection = op.get_bind()
    changes = sa.text(
        "SELECT d.changes FROM job_documents d JOIN jobs j ON j.id = d.job_id JOIN sweeps s ON s.id = j.sweep_id "
        "WHERE s.id = :id AND j.id <> COALESCE(s.extra_job_id, '')"
    )
    for key, plan in connection.execute(sa.text("SELECT sweep_id, plan FROM sweep_documents")).all():
        closures = set()
        for document in connection.scalars(changes, {"id": key}):
            point = json.loads(zlib.decompress(document)) if document else {}
            closures.add(repr([*point.get("close_sites", ()), *point.get("close_arcs", ())]))
        if len(closures) > 1 and "[]" not in closures:
            marked = json.loads(zlib.decompress(plan)) | {"of_losses": True}
            values = {"id": key, "plan": zlib.compress(json.dumps(marked).encode())}
            connection.execute(sa.text("UPDATE sweep_documents SET plan = :plan WHERE sweep_id = :id"), values)
