"""Storing, finding and removing a workspace's instances."""

from typing import Any

from sqlalchemy import delete, select

from app.backend import Backend, Scope
from app.database.columns import is_id, short_id
from app.database.connection import now
from app.database.pages import Order, Page, read_page
from app.database.tables import InstanceDocument, Job, StoredInstance
from app.instances import documents, points
from app.instances.documents import Prepared
from app.instances.schemas import DryRun, InstanceView, Verdict
from app.jobs import locks
from app.problems import Problem, not_found
from netwright.formats import Export
from netwright.model.job import ACTIVE_STATES

# At three bytes a letter, the whole name still fits any file system.
_MOST_NAME_LETTERS = 60


def read_upload(backend: Backend, files: list[tuple[str, bytes]], **reading: Any) -> Prepared:
    """Read and check (name, content) pairs within the service's limits, with `read_files`'s options. Stores nothing."""
    return backend.readers.run(documents.read_upload, files, reading, backend.settings.limits, size=_size(files))


def try_upload(backend: Backend, files: list[tuple[str, bytes]], **reading: Any) -> DryRun:
    """As `read_upload`, with an account of the reading. A refusal carries the account too."""
    return backend.readers.run(documents.try_upload, files, reading, backend.settings.limits, size=_size(files))


def _size(files: list[tuple[str, bytes]]) -> int | None:
    """Known only of plain JSON, since anything else may be packed."""
    return len(files[0][1]) if len(files) == 1 and files[0][1].lstrip()[:1] == b"{" else None


def store(scope: Scope, prepared: Prepared, **origin: Any) -> StoredInstance:
    """`origin` holds a scenario's `parent_id` and `changes`, or `inline` for an instance that came with a job."""
    instance = _row(scope, prepared, **({"created_at": now(scope.session)} | origin))
    scope.session.add(instance)
    scope.session.flush()
    scope.session.add(InstanceDocument(instance_id=instance.id, data=prepared.data))
    scope.session.flush()
    return instance


def _row(scope: Scope, prepared: Prepared, **origin: Any) -> StoredInstance:
    facts = prepared.facts.model_dump()
    return StoredInstance(workspace_id=scope.workspace_id, size_bytes=len(prepared.data), **facts, **origin)


def create_scenario(scope: Scope, parent_id: str, changes: bytes) -> StoredInstance:
    """Store a changed copy. `changes` is the JSON of a `Scenario`."""
    document, backend = data(scope, parent_id), scope.backend
    size = len(document) + len(changes)
    copy, applied = backend.readers.run(documents.apply_scenario, document, changes, backend.settings.limits, size=size)
    return store(scope, copy, parent_id=keep(scope, parent_id).id, changes=applied)


def get(scope: Scope, instance_id: str) -> StoredInstance:
    """For a sweep's point, a row that is not in the database."""
    if instance := _stored(scope, instance_id):
        return instance
    prepared, origin = points.make(scope, instance_id)
    return _row(scope, prepared, **origin)


def keep(scope: Scope, instance_id: str) -> StoredInstance:
    """A row to refer to. A sweep's point becomes a whole scenario by this, and outlasts its sweep."""
    if instance := _stored(scope, instance_id):
        return instance
    prepared, origin = points.make(scope, instance_id)
    return store(scope, prepared, **origin)


def _stored(scope: Scope, instance_id: str) -> StoredInstance | None:
    if not is_id(instance_id):
        raise not_found("instance")
    instance = scope.session.get(StoredInstance, instance_id)
    return instance if instance and instance.workspace_id == scope.workspace_id else None


def data(scope: Scope, instance_id: str) -> bytes:
    """The instance's JSON."""
    if _stored(scope, instance_id) is None:
        return points.make(scope, instance_id)[0].data
    document = scope.session.get(InstanceDocument, instance_id)
    if document is None:
        raise not_found("instance")
    return document.data


def export(scope: Scope, instance_id: str, format: str) -> Export:
    document = data(scope, instance_id)
    return (
        Export(document, format) if format == "json" else scope.backend.readers.run(documents.export, document, format)
    )


def file_name(name: str | None, what: str, *ids: str) -> str:
    """For a download. Many jobs, and even instances, share a name, so the ends of their ids tell the files apart."""
    return "-".join([(name or "netwright")[:_MOST_NAME_LETTERS], what, *map(short_id, ids)])


def page(
    scope: Scope,
    *,
    parent_id: str | None = None,
    name: str | None = None,
    cursor: str | None = None,
    limit: int = 50,
    order: Order | None = None,
) -> Page[InstanceView]:
    query = select(StoredInstance).where(StoredInstance.workspace_id == scope.workspace_id)
    if parent_id is not None:
        query = query.where(StoredInstance.parent_id == (parent_id if is_id(parent_id) else ""))
    if name:
        query = query.where(StoredInstance.name.icontains(name, autoescape=True))
    return read_page(scope.session, query, StoredInstance.id, InstanceView, cursor, limit, order)


def remove(scope: Scope, instance_id: str) -> None:
    """Remove an instance and its ended jobs and sweeps. Its scenarios are whole copies, and stay."""
    instance = get(scope, instance_id)
    if instance not in scope.session:
        raise Problem(409, "in_use", "The instance is a point of a sweep. Delete the sweep.")
    # Its scenarios are written to as well: they lose their parent.
    locks.instances(scope.session, (StoredInstance.id == instance.id) | (StoredInstance.parent_id == instance.id))
    active = select(Job.id).where(Job.stored_instance_id == instance.id, Job.state.in_(ACTIVE_STATES)).exists()
    removal = delete(StoredInstance).where(StoredInstance.id == instance.id, ~active)
    scope.session.execute(removal, execution_options={"synchronize_session": False})
    if scope.session.scalar(select(StoredInstance.id).where(StoredInstance.id == instance.id)):
        raise Problem(409, "in_use", "The instance has jobs that are queued or running. Stop or delete them first.")


def verify(scope: Scope, instance_id: str, solution: bytes) -> Verdict:
    document, backend = data(scope, instance_id), scope.backend
    instance = get(scope, instance_id)
    size = len(document) * (instance.case_count or 1) * (instance.period_count or 1) + len(solution)
    faults = backend.readers.run(documents.find_faults, document, solution, backend.settings.limits, size=size)
    return Verdict(valid=not faults, faults=faults)
