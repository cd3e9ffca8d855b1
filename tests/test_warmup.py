import importlib
import pkgutil

import netwright
from netwright.numerics.jit.cache import KernelCache, cache_folder
from netwright.warmup import warm_up


def test_warming_up_leaves_every_kernel_in_the_cache():
    warm_up()
    modules = [
        importlib.import_module(each.name)
        for each in pkgutil.walk_packages(netwright.__path__, "netwright.")
        if not each.name.endswith("__main__")
    ]
    caches = {
        f"{module.__name__}.{name}": value
        for module in modules
        for name, value in vars(module).items()
        if isinstance(getattr(value, "_cache", None), KernelCache) and value.__module__ == module.__name__
    }
    assert len(caches) > 50
    stored = {path.name for path in cache_folder().glob("*/*.nbi")}
    assert [name for name, kernel in caches.items() if f"{kernel._cache._impl.filename_base}.nbi" not in stored] == []
