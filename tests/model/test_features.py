import pytest

import netwright
from netwright.methods.catalog import ALGORITHMS, fitting
from netwright.model.features import PLANNING, Feature, Scope, features_of
from netwright.model.fields import marked
from netwright.model.instance import ALL_TABLES
from netwright.presolve.to_core import to_core
from tests.support.planning import planning_instance
from tests.support.studies import STUDY


def test_every_field_belongs_to_a_feature_or_needs_none():
    descriptive = {"id", "lat", "lon", "x", "y", "kind", "mode", "metadata"}
    taken_by_all = {
        netwright.Node: set(),
        netwright.Arc: {"tail", "head", "fixed_cost", "unit_cost", "transit_time", "length"},
        netwright.Commodity: {"origin", "destination", "demand"},
    }
    for model, basic in taken_by_all.items():
        assert set(model.model_fields) - set(marked(model, Feature)) - descriptive == basic
    # The other parts exist only inside a list that is itself the feature.
    assert set(ALL_TABLES) - set(marked(netwright.Instance, Feature)) == {"nodes", "arcs"}
    assert set(netwright.Instance.model_fields) - set(ALL_TABLES) == {"schema_version", "name", "routing", "metadata"}


def test_every_feature_has_a_field():
    used = {
        feature for model in (netwright.Instance, *ALL_TABLES.values()) for feature in marked(model, Feature).values()
    }
    assert set(Feature) - used == {Feature.SPLIT, Feature.SINGLE_PATH, Feature.SHORTEST_PATH, Feature.RETURNING}


def test_a_study_reports_what_it_uses_and_no_more():
    assert features_of(STUDY) & PLANNING == PLANNING - {Feature.MAX_MODULES, Feature.DUPLEX, Feature.RETURNING}
    plain = netwright.Instance(arcs=[{"from": "a", "to": "b", "mode": "rail", "product_costs": {}}])
    assert features_of(plain) == {Feature.SPLIT}


@pytest.mark.parametrize("supplies", [False, True])
def test_an_algorithm_that_takes_an_instance_takes_its_problem(supplies):
    for seed in range(150):
        instance = planning_instance(seed, supplies=supplies)
        features = to_core(instance).features
        assert [name for name in fitting(instance) if not ALGORITHMS[name].takes(features)] == []


def test_a_scope_names_what_it_refuses():
    scope = Scope(frozenset(Feature) - {Feature.LIMITS}, apart=(frozenset({Feature.SINGLE_PATH, Feature.MODULES}),))
    assert scope.takes(frozenset({Feature.MODULES, Feature.SITES}))
    assert scope.refusal(frozenset({Feature.LIMITS, Feature.SITES})) == "limits"
    assert scope.refusal(scope.apart[0]) == "single_path routing together with modules"
