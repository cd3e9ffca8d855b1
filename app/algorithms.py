"""The route that lists the algorithms."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, Field

from app.access.callers import ApiCaller
from app.database.pages import Page
from netwright.methods.catalog import ALGORITHMS

router = APIRouter(tags=["algorithms"])


class AlgorithmView(BaseModel):
    name: str
    summary: str
    scope: str = Field(description="The instances that it takes.")
    parameters: dict[str, Any] = Field(description="The JSON Schema of its `parameters`.")


@router.get("/algorithms")
def list_algorithms(_caller: ApiCaller) -> Page[AlgorithmView]:
    """Each algorithm's scope and parameters."""
    items = [
        AlgorithmView(
            name=each.name, summary=each.summary, scope=each.scope, parameters=each.parameters.model_json_schema()
        )
        for each in ALGORITHMS.values()
    ]
    return Page(items=items, next_cursor=None)
