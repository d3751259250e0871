"""Turn running out of memory into a refusal that says what to do."""

import errno
import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa

from explainer.errors import InputError

# How native libraries report it without a MemoryError. A new thread needs memory for its stack.
_SYMPTOMS = re.compile(
    "(?i)bad_alloc|out of memory|not enough memory|cannot allocate memory|failed to map segment"
    "|can't start new thread|failed to launch worker thread"
)


class OutOfMemoryError(InputError, MemoryError):
    """The input is within the limits, but too large for this computer."""


@contextmanager
def enough_memory() -> Iterator[None]:
    """Also replaces a refusal that a lack of memory caused, such as "the file is damaged"."""
    try:
        yield
    except Exception as error:
        if isinstance(error, OutOfMemoryError) or not _is_lack_of_memory(error):
            raise
        traceback.clear_frames(error.__traceback__)  # they hold what filled the memory
        raise OutOfMemoryError(
            "There is not enough memory for this table. Use fewer rows or columns, or fit on a "
            "sample with `explainer fit --sample N`, then label all of it with `explainer label`."
        ) from error


def _is_lack_of_memory(error: BaseException | None) -> bool:
    if error is None:
        return False
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    # Other errors may quote a user's cell or file name.
    is_native = type(error) in (OSError, RuntimeError, ImportError, pa.ArrowException)
    if is_native and _SYMPTOMS.search(str(error)):
        return True
    return _is_lack_of_memory(error.__cause__ or error.__context__)
