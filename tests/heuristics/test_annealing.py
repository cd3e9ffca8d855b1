import pytest

from netwright.heuristics.annealing import Annealable, Cycles, Run
from netwright.presolve.to_core import to_core
from netwright.search.context import Context
from netwright.search.work import SECOND
from tests.support.instances import random_instance


class Recorder(Annealable):
    """Its start takes `stages_to_build`."""

    def __init__(self, stages_to_build=0, **options):
        self.context, self.temperatures = Context(to_core(random_instance(0)), **options), []
        self.stages_to_build = stages_to_build

    @property
    def is_built(self):
        return len(self.temperatures) >= self.stages_to_build

    def advance(self, work, temperature, progress):
        self.temperatures.append(temperature)
        return work


def test_a_run_cools_from_hot_to_cold_over_its_length_in_one_piece_or_many():
    whole, pieces = (Run(Recorder(), SECOND, 8.0, 2.0) for _ in range(2))
    whole.advance()
    while not pieces.is_over:
        pieces.advance(0.12 * SECOND)
    seen = whole.search.temperatures
    assert seen == pieces.search.temperatures == sorted(seen, reverse=True)
    assert (seen[0], seen[-1], whole.done) == pytest.approx((8, 2, SECOND))


@pytest.mark.parametrize(("length", "stages"), [(0, 3), (SECOND, 23)])
def test_completing_the_start_is_no_part_of_the_length(length, stages):
    (search := Recorder(stages_to_build=3)).cool(length, 8.0, 2.0)
    assert len(search.temperatures) == stages


def test_a_run_does_nothing_after_the_time_limit():
    assert Run(Recorder(time_limit=0), SECOND, 8.0, 2.0).advance() == 0


def test_each_cycle_is_longer_than_the_last_up_to_the_longest():
    lengths = []

    class Plain(Cycles):
        def begin(self):
            return Run(Recorder(), self.length, 8.0, 2.0)

        def end(self, run):
            lengths.append(run.length / SECOND)
            return 0.0

    cycles = Plain(Recorder().context, SECOND, growth=2, longest=5 * SECOND)
    for _ in range(4):
        cycles.advance()
    assert lengths == pytest.approx([1, 2, 4, 5])
