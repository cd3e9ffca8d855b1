"""The numbers that steer the search for sites."""

from typing import NamedTuple

from netwright.numerics.volume import Pace
from netwright.search.work import MICROSECOND


class Effort(NamedTuple):
    """Of one ascent."""

    iterations: int
    step: float  # the first
    pace: Pace


_PATIENT = Pace(blend=0.1, patience=12, shrink=0.7, grow=1.1, least_step=1e-4, reach=0.05, least_reach=1e-4)
_BRISK = Pace(blend=0.2, patience=4, shrink=0.6, grow=1.2, least_step=1e-3, reach=0.01, least_reach=1e-4)


class Settings:
    first = Effort(30, 0.1, _PATIENT)  # at the root, before the first design
    root_iterations = (120, 450)  # and then, with a design after each
    most_loads_to_route_early = 3000
    # A step is a share of the way to the cutoff, which is near in the tree. A short one would never get there.
    node = Effort(60, 0.8, _BRISK)
    probe = Effort(15, 0.5, _BRISK)
    dive = Effort(25, 0.3, _BRISK)
    pricing = Effort(40, 0.1, _BRISK)  # of the loads of one choice of sites

    whole = 0.03  # a mean value this close to 0 or 1 counts as that
    doubtful_count = 0.15  # the tree branches on the number of sites in a tier if it is this far from whole
    refix = 0.25  # a node is bounded again when fixing has taken this share of its free switches or legs
    dive_share = 0.2  # of the doubtful switches, fixed at each step of a dive
    design_share = 0.25  # the most of a tree's work that goes on rounding its nodes

    excess_prices = (10.0, 1e4, 1e7)  # tried in turn for breaking a load, as multiples of the dearest path
    sweeps = 30  # of the first annealing of a choice of sites

    first_free = 12  # switches in a neighbourhood, to begin with
    fewest_free, growth = 5, 1.1  # it grows if its tree is finished within so many nodes, and otherwise shrinks
    neighbourhood_nodes = 30
    neighbourhood_gap = 1e-4
    least_doubt = 0.1  # the weight of a switch on which the root agrees with the design
    nodes_a_turn, turn_work = 8, 100 * MICROSECOND
    tree_share, neighbourhood_share = 0.4, 0.15  # the least of the work that each gets
    table_share, tree_share_beside_table = 0.2, 0.1
    neighbourhood_delay = 3.0  # the tree first works this many times as long as the root took
