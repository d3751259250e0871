"""The model as versioned JSON. docs/model-format.md describes it."""

import json
import math
import os
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

import numpy as np

from explainer.errors import InputError
from explainer.model.json_fields import JsonValue
from explainer.model.json_reader import read_model
from explainer.model.json_readings import readings_as_json
from explainer.model.record import Model, Outcome, Profile
from explainer.utils.atomic_file import PathLike, whole_file

FORMAT = "explainable-kmeans"
VERSION = 2
MAX_BYTES = 256 * 1024**2


def write_model_file(model: Model, path: PathLike) -> None:
    with whole_file(path) as file:
        file.write(to_json(model).encode())


def read_model_file(source: PathLike | IO[bytes] | IO[str]) -> Model:
    is_path = isinstance(source, str | os.PathLike)
    if not is_path and not hasattr(source, "read"):
        raise InputError("`load` takes the path of a saved model, or an open file.")
    name = source if is_path else getattr(source, "name", "The file")
    document = _parse(source, name)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{name} is not a saved model. Choose a file that this program saved.")
    try:
        if (version := JsonValue(document)["version"].whole(lowest=1)) <= VERSION:
            return read_model(JsonValue(document))
    except InputError as error:
        raise InputError(
            f"{name} is damaged: {str(error).rstrip('.')}. Save the model again, or use a copy."
        ) from error
    raise InputError(
        f"{name} was saved by a newer version of this program (format {version}; this one reads "
        f"up to {VERSION}). Upgrade to open it."
    )


def to_json(model: Model) -> str:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "source": {"name": model.source, "columns": model.source_columns},
        "settings": asdict(model.settings),
        "noun": model.noun,
        "explains": model.explains,
        "price": _finite(model.price),
        "agreement": model.agreement,
        "structure_kept": model.structure_kept,
        "names": model.names,
        "colours": model.colours,
        "edited": model.edited,
        "locks": sorted(model.locks),
        "notes": model.notes,
        "skip_blanks": model.preparation.skip_blanks,
        "skip_empty": model.preparation.skip_empty,
        "roll_up": asdict(recipe) if (recipe := model.preparation.roll_up) else None,
        "readings": readings_as_json(model.preparation),
        "features": [asdict(feature) for feature in model.preparation.features],
        "unasked": [asdict(feature) for feature in model.preparation.unasked],
        "spellings": [
            {"column": column, "text": text, "category": category}
            for column, texts in model.spellings.items()
            for text, category in texts.items()
        ],
        "nodes": [_node(model, node) for node in range(model.tree.n_nodes)],
        "profiles": [_members(profile) for profile in model.profiles],
        "outcome": model.outcome and _members(model.outcome),
    }
    members = (f'  "{key}": {_one_item_per_line(value)}' for key, value in document.items())
    return "{\n" + ",\n".join(members) + "\n}\n"


def _node(model: Model, node: int) -> dict[str, Any]:
    tree = model.tree
    if tree.is_leaf(node):
        rows, weight = model.node_rows[node], model.node_weights[node]
        return {"segment": tree.cluster[node] + 1, "rows": rows, "weight": weight}
    return {key: getattr(tree, key)[node] for key in ("feature", "threshold", "left", "right")}


def _members(record: Profile | Outcome) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return list(map(_finite, value.tolist()))
        return _members(value) if isinstance(value, Profile) else value

    return {name: plain(value) for name, value in vars(record).items()}


def _one_item_per_line(value: Any) -> str:
    """Short enough to read, and a change shows in a diff as one line."""
    encode = json.JSONEncoder(
        ensure_ascii=False, allow_nan=False, default=lambda scalar: scalar.item()
    ).encode
    if isinstance(value, list | tuple) and value:
        return "[\n" + ",\n".join(f"    {encode(item)}" for item in value) + "\n  ]"
    return encode(value)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _parse(source: PathLike | IO[bytes] | IO[str], name: object) -> Any:
    try:
        content = _content(source)
        if len(content) <= MAX_BYTES:
            return json.loads(content)
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror or error}.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{name} is not a saved model, or is damaged or cut short: it is not valid JSON."
        ) from error
    raise InputError(f"{name} is not a saved model: it is over {MAX_BYTES // 1024**2} MB.")


def _content(source: PathLike | IO[bytes] | IO[str]) -> bytes | str:
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    return source.read(MAX_BYTES + 1)
