"""Snakemake reads config files as UTF-8 only, and some editors save others."""

from pathlib import Path

from vectomo.io.formats.dialect import encoding_of
from vectomo.io.write.atomic import write_text


def as_utf8(path: Path) -> str:
    """The path of the file, or of a copy in UTF-8."""
    content = path.read_bytes()
    encoding = encoding_of(content)
    if encoding.startswith("utf-8"):
        return str(path)
    copy = Path(".snakemake", path.name)
    copy.parent.mkdir(exist_ok=True)
    write_text(copy, content.decode(encoding, errors="replace"))
    return str(copy)
