import pytest

from netwright.methods.dicut import ascent
from netwright.methods.dicut.heuristics import annealing, designer


@pytest.fixture
def no_heuristics(monkeypatch):
    """A false cut or fixing does no harm once the optimum is in hand, so the search is made to find it."""
    for owner, name in ((annealing, "anneal"), (ascent, "offer_tree"), (designer.Designer, "search_near")):
        monkeypatch.setattr(owner, name, lambda *_, **__: 1000)
