"""The formats that are not planners' tables: benchmark files, road networks, graphs and maps."""

from netwright.formats.networks.gathering import Document, Networks
from netwright.formats.networks.recognition import SUFFIXES

__all__ = ["SUFFIXES", "Document", "Networks"]
