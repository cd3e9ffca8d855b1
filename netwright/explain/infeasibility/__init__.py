"""Why an instance has no design: quick proofs before the search, and the explanation after a proof."""

from netwright.explain.infeasibility.explanation import explain
from netwright.explain.infeasibility.quick import plainly_unservable

__all__ = ["explain", "plainly_unservable"]
