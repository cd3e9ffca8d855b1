"""Two jobs side by side."""

from typing import Annotated, Literal

from fastapi import Depends, Query, Request, Response

from app.dashboard.documents import difference_of
from app.dashboard.networks import data_if_drawn
from app.dashboard.rendering import render
from app.dashboard.routing import page_router
from app.dashboard.visitors import Visitor
from app.instances import service as instances
from app.jobs import service as jobs
from app.problems import Problem
from app.web.bodies import download

router = page_router()


def _pair(_caller: Visitor, job: Annotated[list[str] | None, Query()] = None) -> list[str]:
    if job is None or len(job) != 2:
        raise Problem(422, "invalid_input", "Tick exactly two jobs in the list, then choose Compare.")
    return job


Pair = Annotated[list[str], Depends(_pair)]


@router.get("/compare")
def comparison_page(request: Request, caller: Visitor, ids: Pair, case: str = "", period: str = "") -> Response:
    with caller.transaction() as scope:
        pair = [jobs.get(scope, each) for each in ids]
        first, second = (instances.get(scope, each.instance_id) for each in pair)
        solutions = [jobs.found(scope, each) for each in ids]
        data = [data_if_drawn(scope, each.instance_id) for each in pair]
    size = sum(len(each.document) for each in solutions) + sum(len(each or b"") for each in data)
    return render(
        request,
        "compare.html",
        jobs=pair,
        instances=[first, second],
        related=bool({first.id, first.parent_id} & {second.id, second.parent_id} - {None}),
        asked={name: value for name, value in (("case", case), ("period", period)) if value},
        drawn=all(data),
        difference=caller.backend.readers.run(difference_of, data, solutions, size=size),
    )


@router.get("/compare/download")
def download_comparison(caller: Visitor, ids: Pair, format: Literal["html", "xlsx"]) -> Response:
    with caller.transaction() as scope:
        return download(jobs.export_comparison(scope, ids[0], ids[1], format), jobs.comparison_name(scope, *ids))
