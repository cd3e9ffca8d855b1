from netwright.results.comparison import Comparison, compare, detailed_cost

__all__ = ["Comparison", "compare", "detailed_cost"]
