import importlib
import pkgutil
from pathlib import Path

import netwright
from netwright.jit.cache import KernelCache
from netwright.warmup import warm_up


def test_warming_up_leaves_every_kernel_in_the_cache():
    warm_up()
    modules = [
        importlib.import_module(each.name)
        for each in pkgutil.walk_packages(netwright.__path__, "netwright.")
        if not each.name.endswith("__main__")
    ]
    caches = {
        f"{module.__name__}.{name}": value._cache
        for module in modules
        for name, value in vars(module).items()
        if isinstance(getattr(value, "_cache", None), KernelCache) and value.__module__ == module.__name__
    }
    assert len(caches) > 50
    assert [name for name, cache in caches.items() if not Path(cache._cache_file._index_path).exists()] == []
