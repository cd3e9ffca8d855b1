"""The routes for probes and for Prometheus."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic import BaseModel, Field

from app.access.callers import ApiCaller, backend_of
from app.database.failures import try_writing
from app.database.schema import schema_fault
from app.operations.workers import count_live
from app.problems import Problem
from app.web.errors import refusals

router = APIRouter(tags=["operations"])


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class Readiness(BaseModel):
    status: Literal["ok"] = "ok"
    workers: int = Field(description="How many are alive. With none, jobs are still accepted, and wait.")


@router.get("/healthz")
async def health() -> Health:
    """The process is alive."""
    return Health()


@router.get("/readyz", responses=refusals(503))
def readiness(request: Request) -> Readiness:
    """The database has this release's schema, takes writes and has room for them, and the broker answers."""
    backend = backend_of(request)
    if fault := schema_fault(backend.database):
        raise Problem(503, "unavailable", f"Not ready: {fault}.", retry_after=5)
    if backend.queue.backlog() is None:
        raise Problem(503, "unavailable", "The broker cannot be reached. Jobs are accepted, and wait.", retry_after=1)
    with backend.database.transaction() as session:
        try_writing(session)
        return Readiness(workers=count_live(session, backend.settings))


@router.get(
    "/metrics",
    response_class=Response,
    responses={200: {"content": {"text/plain": {}}}, **refusals(401, 403, 429, 503)},
)
def metrics(request: Request, _caller: ApiCaller) -> Response:
    """Totals for the whole service, in Prometheus's text format."""
    return Response(request.app.state.metrics.render(), media_type=CONTENT_TYPE_LATEST)
