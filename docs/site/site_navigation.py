"""Makes the README the site's front page, and the lists in docs/index.md its navigation."""

import re
from pathlib import Path

from sphinx.application import Sphinx

_RELATIVE_LINK = re.compile(r"\]\((?!\w+:|#)([^)\s]+)\)")
_LINK_TO_PAGE = re.compile(r"^- \[[^]]+\]\((\w+)\.md\)", re.MULTILINE)
#: The pages that stand in for what lies outside docs/.
_STAND_INS = {"../README.md": "index.md", "../examples/": "gallery.md", "../docs/": "index.md"}


def setup(app: Sphinx) -> None:
    """Register the extension."""
    app.connect("source-read", _adapt)


def _adapt(app: Sphinx, page: str, source: list[str]) -> None:
    text = source[0]
    if page == "index":
        readme = (Path(app.srcdir).parent / "README.md").read_text()
        text = _RELATIVE_LINK.sub(_as_seen_from_docs, readme) + _menus(text, app.env.found_docs)
    source[0] = _RELATIVE_LINK.sub(_within_site, text)


def _as_seen_from_docs(link: re.Match[str]) -> str:
    return f"]({re.sub(r'^[.][.]/docs/(?=.)', '', '../' + link[1])})"


def _within_site(link: re.Match[str]) -> str:
    target, mark, anchor = link[1].partition("#")
    return f"]({_STAND_INS.get(target, target)}{mark}{anchor})"


def _menus(index: str, pages: set[str]) -> str:
    """Return one menu for each section of the index, and one for any pages that it leaves out."""
    sections = (section.partition("\n") for section in index.split("\n## ")[1:])
    menus = {heading: _LINK_TO_PAGE.findall(body) for heading, _, body in sections}
    menus["More"] = sorted(pages.difference(["index"], *menus.values()))
    return "".join(
        "\n".join(["", "```{toctree}", ":hidden:", f":caption: {heading}", "", *listed, "```\n"])
        for heading, listed in menus.items()
        if listed
    )
