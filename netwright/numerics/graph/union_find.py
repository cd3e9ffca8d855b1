"""Disjoint sets, as a forest in which each set's leader is its own."""

from netwright.core.arrays import Ints
from netwright.numerics.jit.decorators import inline


@inline
def find_leader(leader: Ints, member: int) -> int:
    while leader[member] != member:
        leader[member] = leader[leader[member]]
        member = leader[member]
    return member
