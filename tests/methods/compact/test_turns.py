"""The compact model as a runner in a race."""

import threading
import time

import pytest

import netwright
from netwright.generators.multicommodity import MulticommodityParameters, generate_multicommodity
from netwright.methods.compact.turns import MipTurns
from netwright.presolve.to_core import to_core
from netwright.search.context import Context


def network(**sizes):
    return generate_multicommodity(MulticommodityParameters(**sizes))


def test_in_turns_it_reaches_the_optimum_by_the_same_steps_each_time():
    instance, histories = network(nodes=10, arcs=40, commodities=10), []
    for _ in range(2):
        context = Context(to_core(instance), gap=1e-4)
        mip, history = MipTurns(context), []
        while not mip.is_finished:
            history.append((mip.turn(0), mip.bound))
        histories.append(history[:-1])
        assert context.objective == pytest.approx(netwright.solve(instance, threads=1).objective, rel=2e-4)
    assert histories[0] == histories[1]


def test_it_does_nothing_between_its_turns_and_leaves_no_thread_behind():
    before = set(threading.enumerate())
    mip = MipTurns(Context(to_core(network(nodes=15, arcs=120, commodities=25))))
    mip.turn(0)
    bound = mip.bound
    time.sleep(0.3)
    assert not mip.is_finished and mip.bound == bound
    mip.end()
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
    assert mip.is_finished and set(threading.enumerate()) <= before
