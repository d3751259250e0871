"""One colour per segment, the same on every page and in every export."""

# The first six are Okabe and Ito's, made for colour-blind readers.
_SEGMENTS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#6A5ACD",
    "#999933",
    "#AA3377",
    "#44BB99",
    "#DDCC77",
    "#8C6D5C",
)
NEUTRAL = "#808495"  # readable on both the light and the dark theme
ACCENT = "#D6336C"  # what the reader should look at now; never a segment
INK, PAPER = "#1F2430", "#F1F3F6"  # text and panels in exports, which have no theme


def segment_colour(index: int) -> str:
    """The colour of segment `index + 1`. Colours repeat after twelve, so print the number too."""
    return _SEGMENTS[index % len(_SEGMENTS)]


def translucent(colour: str, opacity: float) -> str:
    return "rgba({}, {}, {}, {})".format(*bytes.fromhex(colour[1:]), opacity)


def on_white(colour: str, opacity: float) -> str:
    """How a translucent colour looks on paper."""
    parts = (round(255 - opacity * (255 - part)) for part in bytes.fromhex(colour[1:]))
    return f"#{bytes(parts).hex().upper()}"


def ink_on(colour: str) -> str:
    """Black or white, whichever is easier to read on `colour`."""
    red, green, blue = ((part / 255) ** 2.2 for part in bytes.fromhex(colour[1:]))
    return "#000000" if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.18 else "#FFFFFF"
