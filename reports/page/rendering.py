"""Fills the templates. Everything that they print is escaped and made printable, unless it is marked as our own."""

import base64
import functools
import hashlib
import re
from dataclasses import replace
from importlib import resources
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from reports.contents import RecordContents
from reports.page import facts, grids
from reports.summary import cover, entries, entropy, groups, levels, meanings, numbers
from reports.text import printable, printable_lines

_POWER = re.compile(r"(?<=\d)\^(-?\d+(?:\.\d+)?)")


def page_html(record: RecordContents) -> str:
    from reports.figures.drawing import plotter
    from reports.page.outline import Outline

    script = _asset("page.js")
    # Copies, because anchors go by identity and a caller may list one run twice.
    record = replace(record, runs=[replace(run) for run in record.runs])
    with plotter() as draw:
        return (
            _environment()
            .get_template("page.html")
            .render(
                page=Outline(record, draw),
                style=Markup(_asset("page.css") + _asset("figures.css")),
                script=Markup(script),
                script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            )
        )


def notebook_html(record: RecordContents) -> str:
    """A fragment with no script and no style sheet, so that it leaves the notebook around it alone."""
    gathered = entries.best_first(entries.gather(record.runs))
    return _environment().get_template("notebook.html").render(record=record, gathered=gathered)


@functools.cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        finalize=_harmless,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        entries=entries, entropy=entropy, facts=facts, grids=grids, meanings=meanings, numbers=numbers
    )
    environment.globals.update(cover=cover, groups=groups, levels=levels)
    environment.filters.update(powers=_raised_powers, preformatted=lambda text: escape(printable_lines(text)))
    return environment


def _harmless(value: Any) -> str:
    return value if isinstance(value, Markup) else printable(value)


def _raised_powers(text: object) -> Markup:
    """The caret stays, unseen, so that copied or spoken text does not turn 2^31 into 231."""
    return Markup(_POWER.sub(r'<sup><span class="unseen">^</span>\1</sup>', str(escape(printable(text)))))


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath("assets", name).read_text(encoding="utf-8")
