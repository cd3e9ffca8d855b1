"""A seeded slice of the differential campaign, and proof that it catches what it is there to catch."""

from collections import Counter
from pkgutil import resolve_name

import numpy as np
import pytest

from benchmarks.differential.trial import (
    run_location_trial,
    run_returning_trial,
    run_staged_trial,
    run_tiny_staged_trial,
    run_tiny_trial,
    run_trial,
)
from netwright.methods.sites.tiers import Tiers

SLICE = range(130)
# Long enough for most proofs. A solve that is cut short is checked all the same.
SECONDS = 0.4


def faults_in(seeds):
    return (fault for seed in seeds for fault in run_trial(seed, SECONDS).faults)


def test_the_slice_reaches_every_search_and_finds_no_fault():
    trials = [run_trial(seed, SECONDS) for seed in SLICE]
    assert [(trial.seed, fault) for trial in trials for fault in trial.faults] == []
    searches = Counter(search for trial in trials for search in trial.searches)
    for search in ("sites", "modules", "lagrangian", "branch_and_price", "ip_search", "dicut", "cutting_plane"):
        assert searches[search] >= 3, searches
    checks = sum((trial.checks for trial in trials), Counter())
    assert all(checks[kind] for kind in ("bound", "cut", "node", "step", "reduction")), checks


@pytest.mark.parametrize(
    ("run", "count", "search"),
    [
        (run_tiny_trial, 8, "sites"),
        (run_location_trial, 6, "sites"),
        (run_returning_trial, 6, "modules"),
        (run_staged_trial, 4, "modules"),
        (run_tiny_staged_trial, 16, "modules"),
    ],
)
def test_the_other_kinds_reach_their_search_and_find_no_fault(run, count, search):
    trials = [run(seed, SECONDS) for seed in range(count)]
    assert [(trial.seed, fault) for trial in trials for fault in trial.faults] == []
    assert sum(trial.searches.count(search) for trial in trials) >= count / 2


def test_small_amounts_that_just_fit_are_not_called_infeasible():
    """A model in other units once had its coefficients rounded to ten decimals."""
    assert run_tiny_staged_trial(5266, SECONDS).faults == []


def test_it_catches_a_price_on_the_filler_load(monkeypatch):
    """Two sums of the same demands, compared exactly."""
    can_bind = property(lambda tiers: tiers.loads.is_minimum | (tiers.loads.level < tiers.total_demand))
    monkeypatch.setattr(Tiers, "can_bind", can_bind)
    assert any(faults_in(seed for seed in SLICE if seed % 10 in (0, 2, 5, 7, 9)))


def _too_strong(separate):
    def spoilt(*given, **named):
        rows = separate(*given, **named)
        return rows._replace(lower=rows.lower + 1)

    return spoilt


def _too_keen(fix):
    return lambda self, fixings, allowed, estimate: (fix(self, fixings, allowed, estimate), np.put(fixings, 0, 0))[0]


@pytest.mark.parametrize(
    ("target", "spoil", "family", "culprit"),
    [
        ("netwright.cuts.cutsets.CutsetSeparator.separate", _too_strong, 1, "row"),
        ("netwright.engine.cuts.separation.Separator.on_arcs", _too_strong, 4, "row"),
        ("netwright.methods.sites.nodes.SiteNodes._fix", _too_keen, 0, "the fixings at its node"),
    ],
)
def test_the_debug_solution_names_a_spoilt_cut_or_fixing(monkeypatch, target, spoil, family, culprit):

    monkeypatch.setattr(target, spoil(resolve_name(target)))
    assert any(f"is cut off by {culprit}" in fault for fault in faults_in(range(family, 1500, 10)))
