"""The templates and static files that the dashboard and the reports share."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from netwright.report import figures, terms
from netwright.results import names, standing, sweep

STATIC = Path(__file__).with_name("static")
STYLES = ("theme", "layout", "controls", "tables", "notices", "drawing", "results", "plans", "print")
_FILTERS = ("amount", "signed", "percent", "load", "duration", "counted", "brief", "chance")


def environment(*own_folders: Path) -> Environment:
    """It escapes every value, so a user's text stays text."""
    made = Environment(
        loader=FileSystemLoader([*own_folders, Path(__file__).with_name("templates")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.globals.update(
        terms=terms,
        standing=standing,
        ranked=sweep.ranked,
        measure_names=sweep.measure_names,
        plan_name=names.plan_name,
    )
    made.tests.update(solved=sweep.is_solved)
    made.filters.update({name: getattr(figures, name) for name in _FILTERS})
    return made


shared_templates = cache(environment)
