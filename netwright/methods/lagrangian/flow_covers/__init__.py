"""Flow covers and flow packs for several commodities, in the form of mixed-integer rounding."""
