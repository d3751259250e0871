"""The Jinja templates under assets/templates, which escape everything they are given."""

from typing import Any

import jinja2

from explainer.describe import findings, headline, stakes, summary, traits
from explainer.utils import palette, text
from explainer.utils.paths import ASSETS

_ENVIRONMENT = jinja2.Environment(
    loader=jinja2.FileSystemLoader(ASSETS / "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_FILTERS = (
    text.count,
    text.percent,
    text.shorten,
    palette.ink_on,
    traits.mean_in_words,
    traits.tint,
)
_ENVIRONMENT.filters.update({function.__name__: function for function in _FILTERS})
_ENVIRONMENT.globals.update(
    findings=findings, headline=headline, palette=palette, stakes=stakes, summary=summary
)


def render(name: str, **values: Any) -> str:
    return _ENVIRONMENT.get_template(name).render(values)


def html_part(name: str, *arguments: Any, template: str = "parts.html") -> str:
    """Call a macro. parts.html holds the HTML that the report and the app share."""
    return str(getattr(_ENVIRONMENT.get_template(template).module, name)(*arguments))
