"""The formats that are not planners' tables: benchmark files, road networks, graphs and maps."""

from netwright.formats.networks.gathering import Document, Networks
from netwright.formats.networks.recognition import SUFFIXES
from netwright.formats.networks.request import Request

__all__ = ["SUFFIXES", "Document", "Networks", "Request"]
