"""Write a file atomically: whole, or not at all."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

from explainer.errors import InputError

PathLike = str | os.PathLike[str]


@contextmanager
def whole_file(path: PathLike) -> Iterator[BinaryIO]:
    """Yield a temporary file that replaces `path` only if the block ends without an error."""
    with _draft_for(path) as (draft, target):
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


def check_outputs(outputs: Iterable[PathLike], inputs: Iterable[PathLike]) -> None:
    """Refuse, before any long work, a path that cannot be written or that is already in use."""
    taken = dict.fromkeys(inputs, "is being read")
    for path in outputs:
        with _draft_for(path):
            for other, use in taken.items():
                if _same_file(path, other):
                    raise InputError(f"{path} {use}, and would be lost. Choose another name.")
        taken[path] = "is named for another output too"


@contextmanager
def _draft_for(path: PathLike) -> Iterator[tuple[Path, Path]]:
    if path == "":
        raise InputError("An output's name is empty. Give the name of a file.")
    try:
        target = Path(os.path.realpath(path))  # write through a link, and do not replace it
        if target.exists() and not target.is_file():
            raise InputError(f"{path} is a folder or a device. Give the name of a file.")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path} is read-only. Choose another name.")
        draft = target.with_name(f".{uuid4().hex}.part")
        draft.touch()
        try:
            yield draft, target
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from error


def _same_file(first: PathLike, second: PathLike) -> bool:
    try:
        return Path(first).samefile(second)
    except OSError:  # one of them does not exist yet
        return os.path.realpath(first) == os.path.realpath(second)
