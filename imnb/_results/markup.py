"""HTML from the templates in `templates/`. Every value is escaped unless it is already `Markup`."""

import functools
import re
from typing import Any

import jinja2
from markupsafe import Markup

# Control codes and the overrides of text direction would hide or reorder what stands beside a label.
_UNSHOWABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def render(template: str, **values: Any) -> Markup:
    return Markup(_environment().get_template(template).render(values))


def parts() -> Any:
    """The macros of `parts.html`, as functions that return `Markup`."""
    return _environment().get_template("parts.html").module


@functools.cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_showable,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _showable(value: Any) -> Any:
    if isinstance(value, Markup):
        return value
    return _UNSHOWABLE.sub(lambda match: ascii(match[0])[1:-1], str(value))
