"""The JavaScript modules under assets/, as text that a browser runs without a web server."""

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
def linked(folder: str, entry: str) -> str:
    """A JavaScript expression for a promise of the module `entry`. It can stand in a script tag."""
    home = ASSETS / folder
    sources = {
        path.relative_to(home).as_posix(): path.read_text(encoding="utf-8")
        for path in sorted(home.rglob("*.js"))
    }
    arguments = json.dumps([sources, entry]).replace("<", r"\u003c")
    return f"{_LINKER}(...{arguments})"
