"""Which instances are drawn, and their laid-out networks."""

import threading
from collections import OrderedDict
from weakref import WeakValueDictionary

from app.backend import Scope
from app.dashboard.documents import network_json
from app.database.tables import StoredInstance
from app.instances import service as instances
from app.problems import Problem

# Past this a drawing shows nothing but ink, and its data would stall a browser.
MOST_DRAWN = 250_000
_CACHE_BYTES = 32 * 2**20

_cache: OrderedDict[str, bytes] = OrderedDict()
_cache_lock = threading.Lock()
_turns: WeakValueDictionary[str, threading.Lock] = WeakValueDictionary()


def can_draw(instance: StoredInstance) -> bool:
    return max(instance.node_count, instance.arc_count, instance.commodity_count) <= MOST_DRAWN


def drawable(scope: Scope, instance_id: str) -> StoredInstance:
    instance = instances.get(scope, instance_id)
    if not can_draw(instance):
        raise Problem(413, "too_large", "This network is too large to draw.")
    return instance


def network(scope: Scope, instance_id: str) -> bytes:
    """A stored instance never changes, so the latest layouts are kept."""
    instance = drawable(scope, instance_id)
    with _cache_lock:
        turn = _turns.setdefault(instance.id, threading.Lock())
    # A page asks for the map and the figures at once, and the second request waits for the first one's work.
    with turn:
        if document := _cache.get(instance.id):
            return document
        data = instances.data(scope, instance.id)
        # A map is never made in the web process, however small the network: the outlines of the world are large.
        document = scope.backend.readers.run(network_json, data, size=None if b'"lat":' in data else len(data))
        with _cache_lock:
            _cache[instance.id] = document
            while sum(map(len, _cache.values())) > _CACHE_BYTES:
                _cache.popitem(last=False)
    return document


def data_if_drawn(scope: Scope, instance_id: str) -> bytes | None:
    return instances.data(scope, instance_id) if can_draw(instances.get(scope, instance_id)) else None
