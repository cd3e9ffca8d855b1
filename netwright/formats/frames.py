"""Instances from pandas tables. The frames go through the table reader, so pandas need not be installed."""

from collections.abc import Mapping
from typing import Any

from netwright.errors import Fault, InputError
from netwright.formats.assembly.assembler import assemble
from netwright.formats.grids import Grid, cell_of
from netwright.formats.reading import MappingSource, mapping_of
from netwright.formats.tables.notes import Notes
from netwright.formats.tables.survey import Survey
from netwright.model.instance import Instance
from netwright.model.limits import Limits


def from_pandas(
    arcs: Any = None,
    commodities: Any = None,
    nodes: Any = None,
    *,
    name: str | None = None,
    routing: str | None = None,
    columns: Mapping[str, str | None] | None = None,
    defaults: Mapping[str, Any] | None = None,
    mapping: MappingSource = None,
    **tables: Any,
) -> Instance:
    """An instance from DataFrames, each read as a table that has its argument's name, such as `sources` or `plants`.

    A named index counts as a column, and so does one of names. A fault's row is as in the frame's CSV file: the header
    is row 1.
    """
    frames = {"arcs": arcs, "commodities": commodities, "nodes": nodes, **tables}
    survey = Survey(Notes(mapping_of(mapping, columns=columns, defaults=defaults), Limits()))
    survey.find_tables([_grid(title, frame) for title, frame in frames.items() if frame is not None])
    draft = assemble(survey, routing)
    draft.data["name"] = name or draft.data.get("name")
    return draft.finish(routing)


def _grid(table: str, frame: Any) -> Grid:
    if not hasattr(frame, "itertuples"):
        raise InputError(Fault(f"must be a pandas DataFrame, not {type(frame).__name__}", path=table))
    if all(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    elif frame.index.inferred_type == "string" and all(kind.kind in "iuf" for kind in frame.dtypes):
        frame = frame.rename_axis("").reset_index()
    cells = frame.astype(object).where(frame.notna(), "")
    rows = (list(map(cell_of, row)) for row in cells.itertuples(index=False, name=None))
    return Grid([[str(name) for name in frame.columns], *rows], file=table, is_frame=True)
