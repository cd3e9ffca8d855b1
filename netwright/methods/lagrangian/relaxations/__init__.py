"""The relaxations: what is left to solve once some rows are priced."""
