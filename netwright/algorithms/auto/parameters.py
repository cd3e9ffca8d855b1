"""The parameters of `auto`."""

from netwright.model.options import Parameters


class AutoParameters(Parameters):
    """Unless `lp_engine` is set, each method that `auto` runs uses its own default."""
