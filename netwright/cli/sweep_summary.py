"""A sweep's table, as lines for a terminal."""

from netwright.cli.console import figure, listed, percent, table
from netwright.model.sweep import SweepItem, SweepTable
from netwright.report.terms import outcome, verdict
from netwright.results.sweep import measure_names, ranked

_MOST_ROWS = 100
_MOST_NOTES = 5
_MOST_MEASURES = 3


def sweep_summary(result: SweepTable) -> list[str]:

    items = [*filter(None, [result.base]), *(result.items[position] for position in ranked(result))]
    header = ["Point", "Status", "Cost", "Gap", "From base", "Sites" if result.sites else "Arcs"]
    header += measure_names(result)[:_MOST_MEASURES]
    lines = table(header, [_row(result, item) for item in items], text_columns=2, most=_MOST_ROWS)
    if sentences := verdict(result):
        lines = [*sentences, "", *lines]
    if result.sites and result.design_count:
        lines += ["", *_site_use(result)]
    notes = [f"{item.name}: {why}" for item in items if (why := item.error or item.infeasibility)]
    if notes:
        lines += ["", *notes[:_MOST_NOTES]]
    if len(notes) > _MOST_NOTES:
        lines.append(f"-o writes the causes of the other {len(notes) - _MOST_NOTES:,}.")
    return lines


def _row(result: SweepTable, item: SweepItem) -> list[str]:

    status = outcome(item, result.given_design)[1].lower()
    count = item.open_site_count if result.sites else item.open_arc_count
    figures = figure(item.objective), percent(item.gap), figure(item.objective_difference, "+")
    measures = [figure(item.measures.get(name)) for name in measure_names(result)[:_MOST_MEASURES]]
    return [item.name, status, *figures, "-" if count is None else f"{count:,}", *measures]


def _site_use(result: SweepTable) -> list[str]:
    designs = result.design_count
    groups = {
        "Open in every design found": [site.id for site in result.sites if site.open_in == designs],
        "Open in some": [
            f"{site.id} ({site.open_in} of {designs})" for site in result.sites if 0 < site.open_in < designs
        ],
        "Open in none": [site.id for site in result.sites if not site.open_in],
    }
    return [f"{label}: {listed(names)}" for label, names in groups.items() if names]
