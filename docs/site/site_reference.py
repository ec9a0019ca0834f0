"""Adds the docstrings of the names in each table of docs/reference.md below that table."""

import inspect
import re
from typing import Any

from sphinx.application import Sphinx

import vectomo

_NAME_IN_ROW = re.compile(r"^\| `(\w+)` \|", re.MULTILINE)
_ROWS = re.compile(r"(?:^\| `\w+` \|.*\n)+", re.MULTILINE)
_BEFORE_NUMPYDOC = 100  # handlers run in rising order of priority, and its is 500


def setup(app: Sphinx) -> None:
    """Register the extension."""
    app.connect("source-read", _expand_tables)
    app.connect("autodoc-process-signature", _class_signature, priority=_BEFORE_NUMPYDOC)


def _class_signature(
    app: Sphinx, what: str, name: str, member: Any, *unused: object
) -> tuple[str, None] | None:
    """Return the public parameters of a class's `__init__`; autodoc would take its `__new__`."""
    if what != "class" or not inspect.isfunction(member.__init__):
        return None
    _, *parameters = inspect.signature(member.__init__).parameters.values()
    public = [p.replace(annotation=p.empty) for p in parameters if not p.name.startswith("_")]
    return str(inspect.Signature(public)), None


def _expand_tables(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "reference":
        source[0] = _ROWS.sub(_with_docstrings, source[0])


def _with_docstrings(rows: re.Match[str]) -> str:
    linked = _NAME_IN_ROW.sub(r"| {py:obj}`~vectomo.\1` |", rows[0])
    directives = "\n".join(map(_directive, _NAME_IN_ROW.findall(rows[0])))
    return f"{linked}\n```{{eval-rst}}\n.. currentmodule:: vectomo\n\n{directives}```\n"


def _directive(name: str) -> str:
    if inspect.isclass(getattr(vectomo, name)):
        return f".. autoclass:: {name}\n   :members:\n   :special-members: __call__, __getitem__\n"
    return f".. autofunction:: {name}\n"
