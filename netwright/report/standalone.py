"""One HTML file that needs nothing else: a template with its styles, scripts and data inside it."""

import base64
import gzip
import hashlib
import json
import posixpath
import re
from datetime import UTC, datetime
from functools import cache
from typing import Any

from markupsafe import Markup
from pydantic_core import to_json

from netwright.formats import Export
from netwright.report.templating import STATIC, STYLES, shared_templates

_IMPORT = re.compile(r'(?<= ")\.[^"]+\.js(?=";)')


def standalone(page: str, data: Any, **values: Any) -> Export:
    """`page` names a template in templates/reports and a script in static/js/reports, which is given `data`."""
    style = "\n".join((STATIC / "css" / f"{name}.css").read_text("utf-8") for name in (*STYLES, "report"))
    modules = _modules(f"reports/{page}.js")
    import_map = json.dumps({"imports": modules})
    # The file fetches nothing and sends nothing, and the browser is told to hold it to that.
    policy = f"default-src 'none'; script-src data: {_digest(import_map)}; style-src {_digest(style)}; base-uri 'none'"
    html = (
        shared_templates()
        .get_template(f"reports/{page}.html")
        .render(
            policy=policy,
            style=Markup(style),
            import_map=Markup(import_map),
            script=_address(f'import "reports/{page}.js";'),
            data=base64.b64encode(gzip.compress(to_json(data), 6, mtime=0)).decode(),
            written=datetime.now(UTC),
            **values,
        )
    )
    return Export(html.encode(), "html")


@cache
def _modules(name: str) -> dict[str, str]:
    """A script and all that it imports, each as an address that holds it. Such an address has no neighbours, so
    relative imports become the names in the import map."""
    found: dict[str, str] = {}

    def named(match: re.Match[str]) -> str:
        imported = posixpath.normpath(posixpath.join(posixpath.dirname(name), match[0]))
        found.update(_modules(imported))
        return imported

    source = _IMPORT.sub(named, (STATIC / "js" / name).read_text("utf-8"))
    return found | {name: _address(source)}


def _address(script: str) -> str:
    return f"data:text/javascript;base64,{base64.b64encode(script.encode()).decode()}"


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
