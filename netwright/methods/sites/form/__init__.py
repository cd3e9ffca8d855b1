"""Recognise a tiered network, whether its sites are nodes or arcs, and carry designs back from that form."""

from netwright.methods.sites.form.designs import design_of, switches_of
from netwright.methods.sites.form.recognition import SCOPE, NotTiered, tiers_of

__all__ = ["SCOPE", "NotTiered", "design_of", "switches_of", "tiers_of"]
