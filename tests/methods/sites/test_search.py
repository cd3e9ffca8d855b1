"""The search for sites, against brute force on tiny networks, `mip` on small ones, and published optima."""

import math
import random
import threading
from functools import cache
from itertools import pairwise, permutations, product

import numpy as np
import pytest

import netwright
from netwright.core.arrays import FREE
from netwright.generators.distribution import DistributionParameters, generate_distribution
from netwright.methods.auto import structure
from netwright.methods.catalog import ALGORITHMS
from netwright.methods.sites.dual import Formulation
from netwright.methods.sites.form import switches_of, tiers_of
from netwright.methods.sites.form.one_way import one_way_relaxation
from netwright.methods.sites.knapsacks import Items, choose_sites, fill_depot
from netwright.methods.sites.probing import probed_fixings
from netwright.methods.sites.search import search_sites
from netwright.presolve.from_core import design_of
from netwright.presolve.relaxations import with_divisible_modules
from netwright.presolve.to_core import to_core
from netwright.search.context import Context
from tests.support.planning import planning_optimum

ROUTINGS = ["split", "single_path"]


@pytest.fixture(autouse=True)
def at_any_size(monkeypatch):
    monkeypatch.setattr(structure, "_FEWEST_TIERED_ARCS", 0)
    monkeypatch.setattr(structure, "_LANES_A_DECISION", 0)


def tiered(seed, routing, sizes, trucks=False, lanes=0.06, transfers=False, inlets=False):
    """Any mix of capacities, minimums, statuses, products, limits, deadlines and rejection."""
    rng = random.Random(seed)

    def maybe(chance, **fields):
        return fields if rng.random() < chance else {}

    tiers = [[f"{level}.{place}" for place in range(size)] for level, size in enumerate(sizes)]
    products, total = ["oats", "rye"][: rng.randint(1, 2)], 5 * sizes[-1]
    nodes = [
        {"id": name}
        | maybe(0.9 if level else 0.6, fixed_cost=rng.randint(0, 60), unit_cost=rng.randint(0, 2))
        | maybe(0.7, capacity=rng.randint(total // 3, total + 5))
        | maybe(0.15, min_flow=rng.randint(1, total // 3))
        | maybe(0.15, product_capacity={"oats": rng.randint(2, total)})
        | maybe(0.1, status=rng.choice(["open", "closed"]))
        for level, tier in enumerate(tiers[:-1])
        for name in tier
    ]
    pairs = [pair for one, other in pairwise(tiers) for pair in product(one, other) if rng.random() < 0.9]
    arcs = [
        {"from": tail, "to": head, "unit_cost": rng.randint(0, 9), "transit_time": rng.randint(1, 3)}
        | maybe(0.8 if inlets and head in tiers[-2] else 0.06, fixed_cost=rng.randint(1, 20))
        | maybe(lanes, capacity=rng.randint(3, 12))
        | maybe(0.1, product_costs={"oats": rng.randint(0, 9)})
        | maybe(0.05, products=products[:1])
        | maybe(trucks * (tail in tiers[0]), modules=[{"capacity": rng.randint(6, 12), "cost": rng.randint(3, 25)}])
        for tail, head in [*pairs, *[(tiers[0][0], tiers[-1][0])] * (rng.random() < 0.2)]
    ]
    commodities = [
        {"destination": name, "product": rng.choice(products), "demand": rng.randint(1, 7)}
        | maybe(0.1, origin=rng.choice(tiers[0]))
        | maybe(0.15, rejection_cost=rng.randint(3, 25))
        | maybe(0.15, max_transit_time=2 * len(sizes) - 2)
        for name in tiers[-1]
    ]
    sources = [
        {"node": name, "product": each} | maybe(0.4, capacity=rng.randint(3, total), unit_cost=rng.randint(0, 4))
        for name, each in product(tiers[0], products)
    ]
    count = rng.choice([{"max_open": 1 + sizes[-2] // 2}, {"min_open": 2}, {"max_fixed_cost": 25 * sizes[-2]}])
    limits = [{"nodes": tiers[-2], **count}] * (rng.random() < 0.6)
    nodes += [{"id": name} for name in tiers[-1]]
    if transfers:
        nodes = [{field: value for field, value in node.items() if field != "min_flow"} for node in nodes]
        ways = [*permutations(tiers[-2], 2), (tiers[-1][0], tiers[-2][0]), (tiers[-2][0], tiers[0][0])]
        arcs += [
            {"from": tail, "to": head, "unit_cost": rng.randint(0, 3), "transit_time": 1} | maybe(0.2, undirected=True)
            for tail, head in ways
            if rng.random() < 0.7
        ]
        commodities.append({"origin": tiers[-1][0], "destination": tiers[0][0], "demand": 2, "rejection_cost": 40})
    return netwright.Instance(
        routing=routing, nodes=nodes, arcs=arcs, commodities=commodities, sources=sources, limits=limits
    )


def assert_finds(instance, least, **options):
    solution = netwright.solve(instance, **{"gap": 0, "threads": 1} | options)
    assert (solution.objective if solution.has_design else math.inf) == pytest.approx(least)
    assert solution.status == ("optimal" if least < math.inf else "infeasible")
    assert not solution.has_design or solution.lower_bound <= least + 1e-6
    assert "bounds_withdrawn" not in solution.statistics
    assert "designs_refused" not in solution.statistics or "one way" not in solution.statistics["choice"]
    return solution


@cache
def by_mip(*arguments):
    solution = netwright.solve(instance := tiered(*arguments), algorithm="mip", gap=0, threads=1)
    return instance, solution.objective if solution.has_design else math.inf, solution


@pytest.mark.parametrize("routing", ROUTINGS)
def test_it_matches_brute_force(routing):
    instances = [tiered(seed, routing, [(3, 3), (1, 2, 3), (2, 2, 2)][seed % 3]) for seed in range(45)]
    statistics = [assert_finds(instance, planning_optimum(instance)).statistics for instance in instances]
    assert sum(each.get("chosen") == "sites" and "finished_by" not in each for each in statistics) > 25


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("threads", [1, 2])
def test_its_tree_and_its_fixing_lose_no_optimum(routing, threads):
    cases = [by_mip(seed, routing, ((7, 12), (3, 5, 10), (2, 3, 3, 8))[seed % 3]) for seed in range(30)]
    statistics = [assert_finds(instance, least, threads=threads).statistics for instance, least, _ in cases]
    assert sum(each.get("nodes", 0) > 2 and "finished_by" not in each for each in statistics) > 3


@pytest.mark.parametrize("routing", ROUTINGS)
def test_with_trucks_the_sites_are_narrowed_down_and_no_optimum_is_lost(routing):
    statistics = [assert_finds(*by_mip(seed, routing, (2, 4, 7), True)[:2]).statistics for seed in range(16)]
    assert sum("sites_left" in each for each in statistics) > 4


def test_a_depot_chooses_its_inlets_exactly():
    chosen = 0
    for seed in range(30):
        instance = tiered(seed, "split", (2, 2, 3) if seed < 15 else (4, 5, 12), inlets=True)
        other = netwright.solve(instance, algorithm="mip", gap=0, threads=1)
        assert_finds(instance, planning_optimum(instance) if seed < 15 else other.objective or math.inf)
        problem = to_core(instance)
        chosen += len(Formulation(problem, tiers_of(problem)).model.inlets.switch) > 0
    assert chosen > 20


def test_a_capacity_on_each_last_lane_is_a_load_of_its_legs():
    loaded = 0
    for seed in range(25):
        instance = tiered(seed, "split", (2, 3, 3), lanes=0.9)
        instance = netwright.Scenario(demand_factor=1.3).apply(instance)
        assert_finds(instance, planning_optimum(instance))
        tiers = tiers_of(to_core(instance))
        loaded += tiers.can_bind[tiers.legs.load].any()
    assert loaded > 10


@pytest.mark.parametrize("routing", ROUTINGS)
def test_a_network_with_cycles_is_bounded_by_one_without(routing):
    exact = 0
    for seed in range(25):
        instance = tiered(seed, routing, (2, 3, 2), transfers=True)
        least = planning_optimum(instance)
        assert_finds(instance, least)
        if one_way := one_way_relaxation(to_core(instance)):
            search_sites(relaxed := Context(one_way.problem), tiers_of(one_way.problem))
            assert relaxed.objective <= least + 1e-6
            exact += relaxed.objective == pytest.approx(least)
    assert exact > 12


@pytest.mark.parametrize("narrow", [1, 2, 4, 5, 7])
def test_a_narrow_lane_beside_a_full_one_is_never_forced_open(narrow):
    instance = netwright.Instance(
        nodes=[{"id": "Mill"}, {"id": "Dear", "fixed_cost": 500}, {"id": "Near", "fixed_cost": 5}, {"id": "Shop"}],
        arcs=[
            *({"from": "Mill", "to": depot} for depot in ("Dear", "Near")),
            {"from": "Dear", "to": "Shop", "capacity": narrow},
            {"from": "Near", "to": "Shop"},
        ],
        commodities=[{"origin": "Mill", "destination": "Shop", "demand": 9}],
    )
    assert assert_finds(instance, 5).statistics["chosen"] == "sites"


def test_the_last_node_s_cap_on_the_last_product_does_not_fall_on_the_first_arc():
    depots = [{"id": "Near", "fixed_cost": 5}, {"id": "Far", "fixed_cost": 500, "product_capacity": {"rye": 1}}]
    instance = netwright.Instance(
        nodes=[{"id": "Mill"}, {"id": "Shop"}, *depots],
        arcs=[{"from": "Mill", "to": each["id"]} for each in depots]
        + [{"from": each["id"], "to": "Shop"} for each in depots],
        commodities=[
            {"origin": "Mill", "destination": "Shop", "product": each, "demand": 4} for each in ("oats", "rye")
        ],
    )
    assert assert_finds(instance, 5).statistics["chosen"] == "sites"


def test_a_duplex_truck_is_paid_for_once_for_both_directions():
    truck = {"undirected": True, "duplex": True, "modules": [{"capacity": 10, "cost": 100}]}
    instance = netwright.Instance(
        nodes=[{"id": "A"}, {"id": "B"}, {"id": "Depot", "fixed_cost": 1}],
        arcs=[{"from": "A", "to": "Depot", **truck}, {"from": "Depot", "to": "B", "undirected": True}],
        commodities=[{"origin": one, "destination": other, "demand": 10} for one, other in permutations("AB")],
    )
    relaxed = Context(with_divisible_modules(to_core(instance)))
    ALGORITHMS["mip"].load()(relaxed, ALGORITHMS["mip"].parameters())
    assert relaxed.objective == pytest.approx(assert_finds(instance, 101).objective)


def test_a_study_with_transfers_keeps_the_search_for_sites():
    study = generate_distribution(DistributionParameters()).model_dump(exclude_unset=True, by_alias=True)
    depots = [node["id"] for node in study["nodes"] if node["kind"] == "depot"]
    study["arcs"] += [{"from": tail, "to": head, "unit_cost": 500} for tail, head in permutations(depots, 2)]
    solution = netwright.solve(netwright.Instance.model_validate(study), threads=1)
    assert solution.status == "optimal" and "no cycles" in solution.statistics["choice"]
    assert "engine_nodes" not in solution.statistics and "cut_rounds" not in solution.statistics


def test_probing_keeps_every_design_under_the_cutoff():
    fixed = 0
    for instance, least, solution in (
        by_mip(seed, "split", ((7, 12), (3, 5, 10))[seed % 3]) for seed in (0, 1, 3, 4, 6, 7)
    ):
        context = Context(problem := to_core(instance))
        if least < math.inf:
            best = design_of(instance, problem, solution)
            context._best.cutoff = 1.02 * least
            tiers = tiers_of(problem)
            fixings = probed_fixings(context, Formulation(problem, tiers), math.inf)
            decided = (fixings != FREE) & (tiers.switches.status == FREE) & (tiers.switches.fixed_cost > 0.02 * least)
            assert (fixings[decided] == switches_of(problem, tiers, best)[decided]).all()
            fixed += decided.sum()
    assert fixed > 5


def test_the_knapsacks_bound_every_whole_choice():
    rng = np.random.default_rng(0)
    for count in rng.integers(1, 9, 300).tolist():
        value, size = rng.normal(size=count), rng.integers(1, 20, count).astype(float)
        room, choices = float(rng.integers(1, 60)), np.array(list(product((0, 1), repeat=count)))
        items = Items.with_room(count + 1)
        items.key[:count], items.weight[:count], items.name[:count] = -abs(value), size, range(count)
        _, relaxed, _, loss = fill_depot(items, count, room, True)
        assert relaxed + loss == pytest.approx((choices @ (-abs(value) * size))[choices @ size <= room].min(), abs=1e-9)

        fewest, most = sorted(rng.integers(0, count + 1, 2).tolist())
        items.name[:count], number = range(count), choices.sum(axis=1)
        allowed = (choices @ size >= room) & (fewest <= number) & (number <= most)
        least = (choices @ value)[allowed].min(initial=np.inf)
        assert choose_sites(items, count, value, size, room, fewest, most)[1] == pytest.approx(least, abs=1e-7)


def test_sites_that_are_written_as_arcs_are_recognised(monkeypatch):
    monkeypatch.undo()
    rng = random.Random(3)
    arcs = [{"from": "in", "to": f"d{d}", "fixed_cost": rng.randint(50, 90), "capacity": 40} for d in range(8)]
    arcs += [{"from": f"d{d}", "to": f"c{c}", "unit_cost": rng.randint(1, 9)} for d in range(8) for c in range(30)]
    nodes = [{"id": "in", "supply": 999}, *({"id": f"d{d}"} for d in range(8))]
    nodes += [{"id": f"c{c}", "supply": -rng.randint(1, 9)} for c in range(30)]
    instance = netwright.Instance(nodes=nodes, arcs=arcs)
    least = netwright.solve(instance, algorithm="mip", gap=0).objective
    assert assert_finds(instance, least).statistics["chosen"] == "sites"


def test_a_seed_repeats_and_a_warm_start_is_kept():
    study = generate_distribution(DistributionParameters(customers=80, depots=15, single_sourcing=True))
    first, second = (netwright.solve(study, threads=1, gap=6e-4) for _ in range(2))
    assert first.routes == second.routes
    stop = threading.Event()
    stop.set()
    assert netwright.solve(study, warm_start=first, stop=stop).objective == pytest.approx(first.objective)


@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("warehouses/cap113.txt", 970_567.75),
        ("single_source/holmberg-57.json.gz", 26_039),
        ("two_echelon/PSC1-C1-50.json.gz", 722_178),
        ("distribution/distribution-4-12-150-3-s1.json.gz", 168_388.60),
    ],
)
def test_it_proves_a_known_optimum(shared, file, optimum):
    solution = netwright.solve(netwright.read(shared / "data" / file), threads=1, time_limit=600)
    assert (solution.status, solution.statistics["chosen"]) == ("optimal", "sites")
    assert solution.lower_bound <= optimum + 0.01 <= solution.objective + 0.02
