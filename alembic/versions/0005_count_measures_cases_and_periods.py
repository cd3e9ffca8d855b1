"""An instance's summary counts its measures, cases and periods. Those stored before had none."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    for name in ("measure_count", "case_count", "period_count"):
        op.add_column("instances", sa.Column(name, sa.Integer(), nullable=False, server_default="0"))
