"""Links between the pages of a list. Cursors only lead onward, so the way back travels in the address."""

from dataclasses import dataclass

from fastapi import Request

_REMEMBERED_PAGES = 20


@dataclass(frozen=True)
class PageLinks:
    newest: str | None
    newer: str | None
    older: str | None


def page_links(request: Request, next_cursor: str | None) -> PageLinks:
    cursor = request.query_params.get("cursor")
    trail = list(filter(None, request.query_params.get("back", "").split(".")))

    def link(to: str | None, back: list[str]) -> str:
        wanted = {"cursor": to, "back": ".".join(back[-_REMEMBERED_PAGES:])}
        url = request.url.remove_query_params(list(wanted))
        url = url.include_query_params(**{name: value for name, value in wanted.items() if value})
        return f"{url.path}?{url.query}".rstrip("?")

    return PageLinks(
        newest=link(None, []) if trail else None,
        newer=link(trail[-1] if trail else None, trail[:-1]) if cursor else None,
        older=link(next_cursor, [*trail, cursor] if cursor else []) if next_cursor else None,
    )
