"""One narrow LP and MIP interface, with OR-Tools and HiGHS behind it."""

from netwright.model.options import LpEngine
from netwright.numerics.lp.interface import Limit, LinearProgram, Mip, MipResult, MipSettings, Status

# Each library is imported on first use: a solve rarely needs both, and a small one may need neither.


def new_lp(engine: LpEngine) -> LinearProgram:
    if engine == "highs":
        from netwright.numerics.lp.highs import HighsLp

        return HighsLp()
    from netwright.numerics.lp.or_tools import OrToolsLp

    return OrToolsLp(engine)


def solve_mip(engine: LpEngine, mip: Mip, limit: Limit, settings: MipSettings) -> MipResult:
    """Solve with HiGHS, or for `glop` and `clp` with the SCIP inside OR-Tools, on one thread."""
    if limit.remaining() <= 0:
        return MipResult(Status.LIMIT)
    if engine == "highs":
        from netwright.numerics.lp import highs

        return highs.solve_mip(mip, limit, settings)
    from netwright.numerics.lp import or_tools

    return or_tools.solve_mip(mip, limit, settings)
