"""Hold every bound, cut, fixing and reduction of a solve to a design that is known to be optimal."""

from benchmarks.debugging.solution import CutOff, debugging

__all__ = ["CutOff", "debugging"]
