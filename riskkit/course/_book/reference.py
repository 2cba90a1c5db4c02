"""The API reference: every name that a public package lists in ``__all__``."""

import inspect
from collections.abc import Iterator
from types import ModuleType
from typing import Any

import riskkit


def public_modules(module: ModuleType = riskkit) -> Iterator[ModuleType]:
    """``module`` and the public modules under it, each under the name by which it is imported."""
    yield module
    for name in module.__all__:
        member = getattr(module, name)
        if inspect.ismodule(member) and member.__name__ == f"{module.__name__}.{name}":
            yield from public_modules(member)


def public_members(module: ModuleType) -> dict[str, Any]:
    members = {name: getattr(module, name) for name in module.__all__}
    return {name: member for name, member in members.items() if not inspect.ismodule(member)}


def reference_page(module: ModuleType) -> str:
    """reStructuredText, since that is what the docstrings are written in."""
    title = module.__name__
    parts = [f"{title}\n{'=' * len(title)}", f".. automodule:: {title}"]
    for name, member in public_members(module).items():
        if module is riskkit and inspect.isclass(member) and "._core." not in member.__module__:
            home = member.__module__.rpartition(".")[0]
            parts.append(f"``riskkit.{name}`` is :class:`{home}.{name}`.")
        elif inspect.isclass(member):
            parts.append(f".. autoclass:: {name}\n   :members:\n   :show-inheritance:")
        elif callable(member):
            parts.append(f".. autofunction:: {name}")
    return "\n\n".join(parts) + "\n"
