"""Modules that are loaded at their first use, so that a run waits only for those that it needs.

A package names them in its `__init__.py`. Then `from package import module` costs nothing until `module.name` is read,
whereas `from package.module import name` loads it at once, as ever.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any


class _Deferred:
    """`importlib.util.LazyLoader` would keep a module whose loading was interrupted, and show it to other threads."""

    __slots__ = ("__dict__", "__name")

    def __init__(self, name: str) -> None:
        object.__setattr__(self, "_Deferred__name", name)

    def __getattr__(self, name: str) -> Any:
        module = import_module(self.__name)
        object.__setattr__(self, "__dict__", vars(module))  # From now on, a name is found without this method.
        return getattr(module, name)

    def __setattr__(self, name: str, value: object) -> None:
        setattr(import_module(self.__name), name, value)


def on_first_use(package: str, modules: str) -> Callable[[str], object]:
    """The `__getattr__` of a package that defers these modules."""

    def find(name: str) -> object:
        if name not in modules.split():
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return _Deferred(f"{package}.{name}")

    return find
