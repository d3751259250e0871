"""The columns that an export adds, and the renaming of existing columns with the same names."""

from collections.abc import Sequence
from itertools import chain, count

CLUSTER = "cluster"
ADDED = (CLUSTER, "segment", "rule")


def rename_clashes(names: Sequence[str], added: Sequence[str]) -> list[str]:
    """`names`, with "_original" after any that clashes. Databases ignore case, so this does too."""
    wanted = {name.casefold() for name in added}
    taken = wanted | {name.casefold() for name in names}
    renamed = list(names)
    for index, name in enumerate(names):
        if name.casefold() in wanted:
            options = chain([f"{name}_original"], (f"{name}_original_{n}" for n in count(2)))
            renamed[index] = next(option for option in options if option.casefold() not in taken)
            taken.add(renamed[index].casefold())
    return renamed
