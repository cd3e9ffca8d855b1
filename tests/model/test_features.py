import inspect

import pytest
from pydantic import BaseModel

import netwright
from netwright.methods.catalog import ALGORITHMS, fitting
from netwright.model import instance as parts
from netwright.model.features import FIELDS, PLANNING, Feature, Neutral, Scope, features_of
from netwright.presolve.to_core import to_core
from tests.support.planning import planning_instance
from tests.support.studies import STUDY

MODELS = [
    model
    for _, model in inspect.getmembers(parts, inspect.isclass)
    if issubclass(model, BaseModel) and model.__module__ == parts.__name__ and not model.__name__.startswith("_")
]


def test_every_field_of_every_model_belongs_to_a_feature():
    assert {model.__name__: set(model.model_fields) for model in MODELS} == {
        name: set(fields) for name, fields in FIELDS.items()
    }


def test_every_feature_has_a_field():
    uses = [use for fields in FIELDS.values() for use in fields.values() if not isinstance(use, Neutral)]
    assert {each for use in uses for each in ([use] if isinstance(use, Feature) else use.values())} == set(Feature)


def test_a_study_reports_what_it_uses_and_no_more():
    assert features_of(STUDY) & PLANNING == PLANNING - {Feature.MAX_MODULES, Feature.DUPLEX}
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
