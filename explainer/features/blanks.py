"""Which rows have too many blanks to get a segment, and what the user is told about blanks."""

from collections.abc import Sequence

from explainer.errors import InputError
from explainer.features.preparation import Feature, Preparation
from explainer.settings import AUTO
from explainer.utils.text import count, listing


def with_blank_rule(features: Sequence[Feature], missing: str) -> Preparation:
    # With nothing but tick boxes, a row without a tick may well have answered no to each.
    only_ticks = all(feature.is_tick_box for feature in features)
    return Preparation(
        tuple(features),
        skip_blanks=missing == "skip",
        skip_empty=missing == AUTO and not only_ticks,
    )


def left_out_rows(preparation: Preparation, n_rows: int) -> str:
    """The rows that get no segment, as the subject of a sentence."""
    why = "a blank" if preparation.skip_blanks else "no value in any clustered column"
    return f"{count(n_rows, 'row')} with {why}"


def no_row_left(preparation: Preparation) -> InputError:
    if preparation.skip_blanks:
        return InputError(
            "Every row has a blank in one of the chosen columns. Fill blanks with the "
            "median, or leave out the emptiest columns."
        )
    return InputError("No row has a value in the chosen columns. Choose other columns.")


def fill_notes(features: Sequence[Feature]) -> list[str]:
    filled = [f"“{f.shown_name}”" for f in features if f.has_blanks and f.category is None]
    return [f"Blanks in {listing(filled, most=5)} count as the column's median."] if filled else []
