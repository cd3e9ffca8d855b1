"""Nodes for the shared tree, each of which is a short depth-first search. What that leaves open are its children."""

import copy
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import FREE, Floats
from netwright.methods.sites.designs import Designer
from netwright.methods.sites.neighbourhoods import Guide
from netwright.methods.sites.uncapacitated.bound import Scratch, Steps
from netwright.methods.sites.uncapacitated.descent import Stack, descend
from netwright.methods.sites.uncapacitated.table import Table
from netwright.numerics.jit.simd import aligned
from netwright.search.context import Context
from netwright.search.relaxation import Node, Outcome
from netwright.search.work import MICROSECOND, MILLISECOND


class Settings:
    price_step = 0.2  # as a share of what a customer pays above its cheapest cost, at the root
    level_step = 1.0  # as a share of the longest that is sure to be stable there
    full_gap = 0.06  # as a share of the sum of the price steps
    least_level = 0.03  # of a site that takes part at the root
    # Best-first raises the bound sooner and depth-first is cheaper, so the searches start short and grow.
    first_nodes, searches_a_node, most_nodes = 4, 30, 200
    most_work = 20 * MILLISECOND  # of one search
    entry_work, child_work = 0.25, 15 * MICROSECOND


class Start(NamedTuple):
    """A node's own prices and levels, as its last decision."""

    price: Floats
    level: Floats


class Settled(NamedTuple):
    """In their place: the node only keeps the bound of what its parent's search ruled out."""


class TableNodes:
    """For one thread."""

    def __init__(self, context: Context, designer: Designer, table: Table, root: Guide) -> None:
        self._context, self._designer, self._table = context, designer, table
        self.tiers = designer.dual.formulation.tiers
        sites, customers = table.cost.shape
        price = np.zeros(customers)
        price[: len(self.tiers.demand)] = root.multipliers[: len(self.tiers.demand)] * self.tiers.demand
        price = price.clip(table.cost.min(axis=0), (table.cost + table.fixed_cost[:, None]).min(axis=0))
        self._root = Start(price, root.opened.clip(0, 1))
        self._multipliers = root.multipliers
        self._steps = _steps(table, self._root, self.tiers.demand)
        self._scratch = Scratch(*aligned(4, customers), *np.zeros((2, sites)))
        depth = Settings.most_nodes + 1
        self._stack = Stack(
            np.zeros((depth, sites), np.int8), aligned(depth, customers), np.zeros((depth, sites)), np.zeros(depth)
        )
        self._searches = 0

    def within(self, context: Context) -> "TableNodes":
        """For another tree on the same thread."""
        twin = copy.copy(self)
        twin._context = context
        return twin

    def solve(self, node: Node) -> Outcome:
        context, stack = self._context, self._stack
        start = node.decisions[-1] if node.decisions else self._root
        if isinstance(start, Settled):
            return Outcome(node.bound)
        stack.fixings[0] = node.fixings
        stack.price[0] = start.price
        stack.level[0] = start.level
        stack.bound[0] = node.bound
        design = np.empty_like(node.fixings)
        size, solved, rows, ruled_out, has_design = descend(
            self._table, self._steps, stack, self._scratch, design, context.target, self._most_nodes(node)
        )
        self._searches += 1
        self._designer.dual.work += Settings.entry_work * rows * len(start.price) + Settings.child_work * (size + 2)
        context.count("nodes", solved - 1)
        if has_design:
            self._designer.try_sites(context, design, self._multipliers)
        if not size:
            return Outcome(ruled_out)
        children = [self._child(node, row) for row in reversed(range(size))]
        children.append(Node(node.fixings, ruled_out, node.depth + 1, decisions=(Settled(),)))
        # The tree takes two children to share a state, and these do not.
        state_bytes = 2 * (start.price.nbytes + start.level.nbytes)
        return Outcome(min(child.bound for child in children), children=children, state_bytes=state_bytes)

    def probe(self, child: Node) -> Outcome:
        return Outcome(child.bound)

    def _most_nodes(self, node: Node) -> int:
        node_work = 10 * Settings.entry_work * (1 + np.count_nonzero(node.fixings == FREE)) * len(self._root.price)
        wanted = Settings.first_nodes + self._searches // Settings.searches_a_node
        return min(wanted, Settings.most_nodes, 1 + int(Settings.most_work / node_work))

    def _child(self, parent: Node, row: int) -> Node:
        stack = self._stack
        start = Start(stack.price[row].copy(), stack.level[row].copy())
        return Node(stack.fixings[row].copy(), float(stack.bound[row]), parent.depth + 1, decisions=(start,))


def _steps(table: Table, root: Start, demand: Floats) -> Steps:
    """Pock and Chambolle's diagonal steps, for the pairs of a site and a customer that pay at the root."""
    surplus = root.price - table.cost.min(axis=0)
    usual = (surplus.sum() or table.fixed_cost.sum() or 1.0) * demand / demand.sum()
    price_step = Settings.price_step * (surplus + np.pad(usual, (0, len(surplus) - len(demand)))) / 2
    pays = table.cost < root.price
    rivals = np.maximum(pays[root.level > Settings.least_level].sum(axis=0), 1)
    stiffness = np.maximum(pays @ (price_step * rivals), 2 * Settings.price_step * table.fixed_cost)
    level_step = Settings.level_step / np.where(stiffness > 0, stiffness, np.inf)
    return Steps(price_step, level_step, Settings.full_gap * float(price_step.sum()))
