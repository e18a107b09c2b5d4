"""Finds the installed plugins, ours among them, and collects what they provide."""

import logging
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points
from typing import Any

import pluggy

from bplane import hookspecs

KINDS = ("shapes", "integrators", "readers")

_log = logging.getLogger("bplane")


@dataclass(frozen=True)
class Offer:
    """One shape, integrator or reader, and the plugin module that it came from."""

    item: Any
    plugin: str


@cache
def manager() -> pluggy.PluginManager:
    """The plugins that load. One that does not is named in a warning, and the rest go on."""
    plugins = pluggy.PluginManager("bplane")
    plugins.add_hookspecs(hookspecs)
    # Ours come first, so that a name in a model file means the same whatever else is installed.
    found = entry_points(group="bplane")
    for entry in sorted(found, key=lambda entry: not entry.value.startswith("bplane_plugins.")):
        try:
            plugins.register(entry.load(), name=entry.value)
        except Exception as error:
            _log.warning("The plugin %s (%s) failed to load: %r", entry.name, entry.value, error)
    return plugins


@cache
def offers(kind: str) -> dict[str, Offer]:
    """Everything of one kind, by name."""
    found: dict[str, Offer] = {}
    for hook in getattr(manager().hook, f"bplane_{kind}").get_hookimpls():
        try:
            items = {item.name.lower(): item for item in hook.function()}
        except Exception as error:
            _log.warning("The plugin %s failed to give its %s: %r", hook.plugin_name, kind, error)
            continue
        for name, item in items.items():
            first = found.setdefault(name, Offer(item, hook.plugin_name))
            if first.item is not item:
                message = "The plugin %s also offers %r; the one from %s is used."
                _log.warning(message, hook.plugin_name, name, first.plugin)
    return found


@cache
def provided(kind: str) -> dict[str, Any]:
    """The items of one kind, by name, those of the highest `priority` first."""
    items = {name: offer.item for name, offer in offers(kind).items()}
    return dict(sorted(items.items(), key=lambda pair: -getattr(pair[1], "priority", 0)))


def register(plugin: object) -> None:
    """Use a module or object with hooks in this process, without installing it."""
    manager().register(plugin, name=getattr(plugin, "__name__", None))
    offers.cache_clear()
    provided.cache_clear()
