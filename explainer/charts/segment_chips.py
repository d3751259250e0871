"""The segments at a glance, as a line of HTML."""

from html import escape

from explainer.explanation import Explanation
from explainer.utils.palette import segment_colour
from explainer.utils.text import percent, shorten

_MOST = 6


def segment_chips(explanation: Explanation) -> str:
    chips = [
        f'<span class="segment-chip" style="border-color: {segment_colour(index)}">'
        f"<b>{escape(shorten(name, 42))}</b> {percent(share)}</span>"
        for index, (name, share) in enumerate(
            zip(explanation.names[:_MOST], explanation.shares, strict=False)
        )
    ]
    if explanation.k > _MOST:
        chips.append(f"<span>and {explanation.k - _MOST:,} more</span>")
    return f'<div class="segment-chips">{"".join(chips)}</div>'
