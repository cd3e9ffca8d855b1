"""Request bodies and downloads.

Routes take their body as bytes, after the caller is known, and have a reader process parse it. FastAPI's own parsing
would come before the key is checked, and would run in the event loop.
"""

import re
import unicodedata
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Depends, Header, Query, Request, Response

from app.access.callers import ApiCaller
from app.database.columns import ID_PATTERN
from netwright.formats import Export

Cursor = Annotated[str | None, Query(pattern=ID_PATTERN, description="The `next_cursor` of the page before.")]
Limit = Annotated[int, Query(ge=1, le=1000, description="The most items on a page.")]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Repeating a request with the same key gives what the first one made. Another body is refused.",
    ),
]


async def _body(request: Request, _caller: ApiCaller) -> bytes:
    return await request.body()


RawBody = Annotated[bytes, Depends(_body)]


def schema_of(model: str) -> dict[str, str]:
    """A reference to one of the models that `app.web.openapi` adds to the components."""
    return {"$ref": f"#/components/schemas/{model}"}


def json_body(model: str, example: Any, **other_content: Any) -> dict[str, Any]:
    """A route's `openapi_extra` for a body that it parses itself."""
    content = {"application/json": {"schema": schema_of(model), "example": example}, **other_content}
    return {"requestBody": {"required": True, "content": content}}


def file_content(model: str | None, *extensions: str) -> dict[str, Any]:
    """Describes a response that is this model's JSON, or a file of one of these kinds."""
    content = {"application/json": {"schema": schema_of(model)}} if model else {}
    return {"content": content | {Export(b"", kind).media_type.partition(";")[0]: {} for kind in extensions}}


def download(file: Export, name: str | None) -> Response:
    """A file to save. Only the letters and digits of a user's name reach the header, in any script."""
    kept = (each if each == "_" or unicodedata.category(each)[0] in "LMN" else " " for each in (name or "")[:200])
    stem = "-".join("".join(kept).split()) or "netwright"
    plain = unicodedata.normalize("NFKD", stem).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^\w-]", "", plain).strip("-") or "netwright"
    # A browser shows JSON, and saves it under this name if asked to.
    disposition = f'{"inline" if file.format == "json" else "attachment"}; filename="{plain}.{file.format}"'
    if plain != stem:
        disposition += f"; filename*=UTF-8''{quote(stem)}.{file.format}"
    return Response(file.content, media_type=file.media_type, headers={"Content-Disposition": disposition})
