"""Jobs and sweeps say whether they price a given design, jobs keep their earlier time, and secrets overlap."""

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
