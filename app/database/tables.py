"""The schema. Documents have tables of their own, so that lists and heartbeats never touch a blob."""

from datetime import datetime
from typing import Annotated, Any, Literal

from sqlalchemy import (
    JSON,
    BigInteger,
    ColumnElement,
    Double,
    ForeignKey,
    Index,
    MetaData,
    String,
    UniqueConstraint,
    case,
    false,
)
from sqlalchemy.ext.hybrid import hybrid_property
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, registry

from app.database.columns import ID_LENGTH, Compressed, FreeText, Instant, new_id
from netwright.model.job import ACTIVE_STATES, State

DEFAULT_WORKSPACE_ID = "0" * ID_LENGTH

Id = Annotated[str, mapped_column(String(ID_LENGTH))]


class Base(DeclarativeBase):
    # Named constraints, because a later migration on SQLite can only drop what has a name.
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )
    registry = registry(
        metadata=metadata, type_annotation_map={str: FreeText, float: Double, bytes: Compressed, datetime: Instant}
    )


class Workspace(Base):
    __tablename__ = "workspaces"

    id: Mapped[Id] = mapped_column(primary_key=True, default=new_id)
    name: Mapped[str] = mapped_column(unique=True)
    callback_secret: Mapped[str | None]
    # After a renewal it signs beside the new one until then, so that receivers can change over.
    previous_callback_secret: Mapped[str | None]
    previous_secret_expires_at: Mapped[datetime | None]


class Turn(Base):
    """When a workspace's job last started. Apart from the workspace's row, which a submission holds locked."""

    __tablename__ = "turns"

    workspace_id: Mapped[Id] = mapped_column(ForeignKey("workspaces.id"), primary_key=True)
    taken_at: Mapped[datetime]


class ApiKey(Base):
    __tablename__ = "api_keys"

    id: Mapped[Id] = mapped_column(primary_key=True)
    workspace_id: Mapped[Id] = mapped_column(ForeignKey("workspaces.id"))
    name: Mapped[str | None]
    digest: Mapped[str] = mapped_column(String(64), unique=True)
    created_at: Mapped[datetime]
    revoked_at: Mapped[datetime | None]


class StoredInstance(Base):
    __tablename__ = "instances"
    __table_args__ = (Index(None, "workspace_id", "id"), Index(None, "parent_id"))

    id: Mapped[Id] = mapped_column(primary_key=True, default=new_id)
    workspace_id: Mapped[Id] = mapped_column(ForeignKey("workspaces.id"))
    parent_id: Mapped[Id | None] = mapped_column(ForeignKey("instances.id", ondelete="SET NULL"))
    changes: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    # It came inside a job's request, and is removed along with its last job.
    inline: Mapped[bool] = mapped_column(default=False)
    name: Mapped[str | None]
    routing: Mapped[str] = mapped_column(String(32))
    node_count: Mapped[int]
    arc_count: Mapped[int]
    commodity_count: Mapped[int]
    site_count: Mapped[int] = mapped_column(server_default="0")
    product_count: Mapped[int] = mapped_column(server_default="0")
    source_count: Mapped[int] = mapped_column(server_default="0")
    limit_count: Mapped[int] = mapped_column(server_default="0")
    measure_count: Mapped[int] = mapped_column(server_default="0")
    case_count: Mapped[int] = mapped_column(server_default="0")
    period_count: Mapped[int] = mapped_column(server_default="0")
    size_bytes: Mapped[int] = mapped_column(BigInteger)
    algorithms: Mapped[list[str]] = mapped_column(JSON)
    warnings: Mapped[list[str]] = mapped_column(JSON)
    created_at: Mapped[datetime]


class InstanceDocument(Base):
    __tablename__ = "instance_documents"

    instance_id: Mapped[Id] = mapped_column(ForeignKey("instances.id", ondelete="CASCADE"), primary_key=True)
    data: Mapped[bytes]


class StoredSweep(Base):
    __tablename__ = "sweeps"
    __table_args__ = (
        UniqueConstraint("workspace_id", "idempotency_key"),
        Index(None, "workspace_id", "id"),
        Index(None, "instance_id", "id"),
        Index(None, "finished_at"),
    )

    id: Mapped[Id] = mapped_column(primary_key=True, default=new_id)
    workspace_id: Mapped[Id] = mapped_column(ForeignKey("workspaces.id"))
    instance_id: Mapped[Id] = mapped_column(ForeignKey("instances.id", ondelete="CASCADE"))
    instance_name: Mapped[str | None]
    name: Mapped[str | None]
    idempotency_key: Mapped[str | None]
    request_digest: Mapped[str] = mapped_column(String(64))
    callback_url: Mapped[str | None]
    given_design: Mapped[bool] = mapped_column(default=False, server_default=false())
    # A job that solves the unchanged instance for it, and is none of its points.
    extra_job_id: Mapped[Id | None]
    stop_requested: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime]
    finished_at: Mapped[datetime | None]


class SweepDocument(Base):
    """What a sweep's jobs share."""

    __tablename__ = "sweep_documents"

    sweep_id: Mapped[Id] = mapped_column(ForeignKey("sweeps.id", ondelete="CASCADE"), primary_key=True)
    plan: Mapped[bytes]
    options: Mapped[bytes]
    warm_start: Mapped[bytes | None]


class Job(Base):
    __tablename__ = "jobs"
    __table_args__ = (
        UniqueConstraint("workspace_id", "idempotency_key"),
        Index(None, "workspace_id", "id"),
        Index(None, "workspace_id", "state", "id"),
        Index(None, "instance_id", "id"),
        Index(None, "state", "sent_at"),
        Index(None, "sweep_id", "state"),
        Index(None, "finished_at"),
    )

    id: Mapped[Id] = mapped_column(primary_key=True, default=new_id)
    workspace_id: Mapped[Id] = mapped_column(ForeignKey("workspaces.id"))
    key_id: Mapped[Id | None] = mapped_column(ForeignKey("api_keys.id"))
    stored_instance_id: Mapped[Id] = mapped_column("instance_id", ForeignKey("instances.id", ondelete="CASCADE"))
    sweep_id: Mapped[Id | None] = mapped_column(ForeignKey("sweeps.id", ondelete="CASCADE"))
    # It solves the stored instance with the changes in its document. That scenario goes by the job's own id.
    has_changes: Mapped[bool] = mapped_column(default=False, server_default=false())
    instance_name: Mapped[str | None]
    idempotency_key: Mapped[str | None]
    request_digest: Mapped[str] = mapped_column(String(64))
    algorithm: Mapped[str] = mapped_column(String(32))
    # All but `warm_start` and `design`, which can be large and stay in the job's document.
    options: Mapped[dict[str, Any]] = mapped_column(JSON)
    given_design: Mapped[bool] = mapped_column(default=False, server_default=false())
    warm_start_job_id: Mapped[Id | None]
    callback_url: Mapped[str | None]

    state: Mapped[State] = mapped_column(String(16), default="queued")
    # Rises with every claim and never falls: it fences the writes of a worker that has lost the job.
    attempt: Mapped[int] = mapped_column(default=0)
    crashes: Mapped[int] = mapped_column(default=0)
    stop_requested: Mapped[bool] = mapped_column(default=False)
    worker_id: Mapped[Id | None]
    lease_expires_at: Mapped[datetime | None]
    last_event_id: Mapped[int] = mapped_column(default=0)

    status: Mapped[str | None] = mapped_column(String(16))
    stop_reason: Mapped[str | None] = mapped_column(String(16))
    objective: Mapped[float | None]
    lower_bound: Mapped[float | None]
    gap: Mapped[float | None]
    seconds: Mapped[float | None]
    earlier_seconds: Mapped[float] = mapped_column(default=0.0, server_default="0")
    message: Mapped[str | None]
    error: Mapped[str | None]

    created_at: Mapped[datetime]
    sent_at: Mapped[datetime]
    started_at: Mapped[datetime | None]
    heartbeat_at: Mapped[datetime | None]
    progress_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]

    @property
    def ended(self) -> bool:
        return self.state not in ACTIVE_STATES

    @hybrid_property
    def instance_id(self) -> str:
        return self.id if self.has_changes else self.stored_instance_id

    @instance_id.inplace.expression
    @classmethod
    def _instance_id_in_sql(cls) -> ColumnElement[str]:
        return case((cls.has_changes, cls.id), else_=cls.stored_instance_id)

    @classmethod
    def solves(cls, instance_id: str) -> ColumnElement[bool]:
        """As `instance_id == ...`, in a form that indexes serve."""
        return ((cls.stored_instance_id == instance_id) & ~cls.has_changes) | (
            (cls.id == instance_id) & cls.has_changes
        )


class JobDocument(Base):
    __tablename__ = "job_documents"

    job_id: Mapped[Id] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    # An empty object for a sweep's job, which has the sweep's.
    options: Mapped[bytes]
    # A copy, so that the job it came from may be deleted.
    warm_start: Mapped[bytes | None]
    solution: Mapped[bytes | None]
    changes: Mapped[bytes | None]
    # What a sweep's table needs of the solution.
    outline: Mapped[bytes | None]
    open_arcs: Mapped[bytes | None]


class Event(Base):
    __tablename__ = "events"

    job_id: Mapped[Id] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    kind: Mapped[Literal["state", "progress"]] = mapped_column(String(16))
    state: Mapped[State] = mapped_column(String(16))
    attempt: Mapped[int]
    seconds: Mapped[float | None]
    objective: Mapped[float | None]
    lower_bound: Mapped[float | None]
    gap: Mapped[float | None]
    message: Mapped[str | None]
    created_at: Mapped[datetime]


class StoredDelivery(Base):
    """The news of one ending of a job or a sweep, for its `callback_url`."""

    __tablename__ = "deliveries"
    __table_args__ = (Index(None, "job_id"), Index(None, "sweep_id"), Index(None, "next_attempt_at"))

    id: Mapped[Id] = mapped_column(primary_key=True, default=new_id)
    workspace_id: Mapped[Id] = mapped_column(ForeignKey("workspaces.id"))
    job_id: Mapped[Id | None] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"))
    sweep_id: Mapped[Id | None] = mapped_column(ForeignKey("sweeps.id", ondelete="CASCADE"))
    url: Mapped[str]
    type: Mapped[str] = mapped_column(String(32))
    payload: Mapped[bytes]
    state: Mapped[Literal["pending", "delivered", "failed"]] = mapped_column(String(16), default="pending")
    attempts: Mapped[int] = mapped_column(default=0)
    response_status: Mapped[int | None]
    error: Mapped[str | None]
    created_at: Mapped[datetime]
    next_attempt_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]


class Worker(Base):
    __tablename__ = "workers"

    id: Mapped[Id] = mapped_column(primary_key=True)
    name: Mapped[str]
    started_at: Mapped[datetime]
    heartbeat_at: Mapped[datetime]
