"""The OpenAPI document."""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from app.jobs.schemas import JobRequest
from app.problems import ProblemDocument
from app.sweeps.schemas import SweepRequest
from netwright import Instance, Solution
from netwright.model.margins import Margins
from netwright.model.sweep import Sweep
from netwright.results.comparison import Comparison
from netwright.studies.scenarios import Scenario

DESCRIPTION = """Upload a network and its demand, start a job, and download which links to open, the routing and a
proven bound.

1. `POST /api/v1/jobs` with the example below.
2. `GET /api/v1/jobs/{job_id}?wait=30`.
3. `GET /api/v1/jobs/{job_id}/solution`.
"""

# Routes read and write these as bytes, so FastAPI does not see them.
_DOCUMENTS: tuple[type[BaseModel], ...] = (
    Instance,
    Solution,
    Scenario,
    Comparison,
    Margins,
    JobRequest,
    SweepRequest,
    Sweep,
    ProblemDocument,
)


def complete_openapi(app: FastAPI) -> None:
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        schemas = document["components"]["schemas"]
        if "ProblemDocument" not in schemas:
            _, definitions = models_json_schema(
                [(model, "validation") for model in _DOCUMENTS], ref_template="#/components/schemas/{model}"
            )
            # FastAPI's own copy of it omits the defaults of null, which version 1 states.
            schemas.pop("Fault", None)
            document["components"]["schemas"] = definitions["$defs"] | schemas
        return document

    app.openapi = openapi  # type: ignore[method-assign]
