"""Every public name is in the reference, and describes its parameters and its result."""

import inspect
import re
from functools import cached_property

import pytest

import vectomo
from tests.support import ROOT

PUBLIC = {name: getattr(vectomo, name) for name in vectomo.__all__ if name != "__version__"}
MEMBERS = {
    f"{owner}.{name}": getattr(kind, name)
    for owner, kind in PUBLIC.items()
    if inspect.isclass(kind)
    for name, member in vars(kind).items()
    if not name.startswith("_") or name == "__call__"
    if inspect.isfunction(member) or isinstance(member, classmethod | property | cached_property)
}
DOCUMENTED = PUBLIC | MEMBERS
CALLABLES = {
    name: member
    for name, member in DOCUMENTED.items()
    if callable(member) and not (inspect.isclass(member) and issubclass(member, Exception))
}


def sections(member):
    """The text of each section of a NumPy-style docstring, by its heading."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(member), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described(section):
    """The names in a section that have an indented description."""
    entries = re.findall(r"^(\S[^:\n]*).*\n +\S", section, re.MULTILINE)
    return {name.strip(" *") for entry in entries for name in entry.split(",")}


def test_the_reference_page_lists_each_public_name_once():
    page = (ROOT / "docs" / "reference.md").read_text()
    assert sorted(re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE)) == sorted(PUBLIC)


@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_docstring_opens_with_one_sentence(name):
    summary = (inspect.getdoc(DOCUMENTED[name]) or "").partition("\n")[0]
    assert summary.endswith(".")


@pytest.mark.parametrize("name", CALLABLES)
def test_each_parameter_and_the_result_are_described(name):
    member = CALLABLES[name]
    signature, found = inspect.signature(member), sections(member)
    parameters = {
        parameter.name
        for parameter in signature.parameters.values()
        if not re.match("self$|_", parameter.name) and parameter.annotation != "Never"
    }
    assert described(found.get("Parameters") or found.get("Attributes", "")) == parameters
    if not inspect.isclass(member) and signature.return_annotation not in (None, "None"):
        # Without parameters, a summary that begins "Return" says all that there is to say.
        is_brief = not parameters and inspect.getdoc(member).startswith("Return ")
        assert is_brief or described(found.get("Returns", ""))


@pytest.mark.parametrize("name", CALLABLES)
def test_help_shows_the_names_of_types_and_not_their_expansions(name):
    signature = inspect.signature(CALLABLES[name])
    annotations = [parameter.annotation for parameter in signature.parameters.values()]
    for annotation in [*annotations, signature.return_annotation]:
        assert annotation in (None, signature.empty) or isinstance(annotation, str), (
            "the module needs `from __future__ import annotations`"
        )
