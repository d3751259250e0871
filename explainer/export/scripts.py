"""The scripts and styles under assets/, as text that a browser uses without a web server."""

import json
from functools import cache

from explainer.utils.paths import ASSETS

# Each module gets an address in the browser's memory, which replaces its "./name.js" in the others.
_LINKER = r"""((sources, entry) => {
  const addresses = {};
  const link = name => addresses[name] ??= URL.createObjectURL(new Blob(
    [sources[name].replace(/from "\.\/([\w./]+)"/g, (_, other) => `from "${link(other)}"`)],
    {type: "text/javascript"},
  ));
  return import(link(entry));
})"""


@cache
def asset_text(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def styles(folder: str) -> str:
    names = sorted(path.name for path in (ASSETS / folder).glob("*.css"))
    return "\n".join(asset_text(f"{folder}/{name}") for name in names)


@cache
def linked(folder: str, entry: str) -> str:
    """A JavaScript expression for a promise of the module `entry`. It can stand in a script tag."""
    home = ASSETS / folder
    sources = {
        path.relative_to(home).as_posix(): path.read_text(encoding="utf-8")
        for path in sorted(home.rglob("*.js"))
    }
    arguments = json.dumps([sources, entry]).replace("<", r"\u003c")
    return f"{_LINKER}(...{arguments})"
