"""The segments' names and sizes, as one line of HTML."""

from html import escape

from explainer.model.record import Model
from explainer.utils.text import percent, shorten

_MOST = 6
_LENGTH = 56


def segment_chips(model: Model) -> str:
    chips = [
        f'<span class="segment-chip" style="border-color: {model.colour(index)}">'
        f"<b>{escape(shorten(name, _LENGTH))}</b> · {percent(share)}</span>"
        for index, (name, share) in enumerate(zip(model.names[:_MOST], model.shares, strict=False))
    ]
    if model.k > _MOST:
        chips.append(f"<span>and {model.k - _MOST:,} more</span>")
    return f'<div class="segment-chips">{"".join(chips)}</div>'
