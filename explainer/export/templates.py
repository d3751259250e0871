"""The Jinja templates under assets/templates, which escape everything they are given."""

from functools import cache
from typing import Any

import jinja2

from explainer.describe import summary
from explainer.utils import palette, text
from explainer.utils.paths import ASSETS


def render(name: str, **values: Any) -> str:
    return _environment().get_template(name).render(values)


def html_part(name: str, *arguments: Any) -> str:
    """A piece of HTML that the report and the app share."""
    return str(getattr(_environment().get_template("parts.html").module, name)(*arguments))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        percent=text.percent,
        count=text.count,
        ink_on=palette.ink_on,
        shorten=text.shorten,
    )
    environment.globals.update(palette=palette, summary=summary)
    return environment
