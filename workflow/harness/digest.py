"""Fingerprints the code that a script imports.

Snakemake watches a script but not its imports. With this digest in a rule's params, an edit to
the library reruns the rules that use the edited file, and gives them new keys in the cache.
"""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
#: A digest keeps this many hexadecimal digits: 64 bits, so that no two collide by chance.
DIGITS = 16
_FOLDERS = (ROOT / "src", ROOT / "workflow", ROOT / "workflow" / "scripts")


@cache
def code_digest(*modules: str) -> str:
    """Return a digest of the files that `files_behind` finds."""
    digest = hashlib.sha256()
    for path in sorted(files_behind(*modules)):
        digest.update(path.relative_to(ROOT).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()[:DIGITS]


def files_behind(*modules: str) -> set[Path]:
    """Return the files of these modules or scripts, and of all they import within the project."""
    files, waiting = set(), list(modules)
    while waiting:
        path = _file_of(waiting.pop())
        if path and path not in files:
            files.add(path)
            waiting += _imports_of(path)
    return files


@cache
def _file_of(module: str) -> Path | None:
    stem = module.replace(".", "/")
    options = (
        folder / name for folder in _FOLDERS for name in (f"{stem}.py", f"{stem}/__init__.py")
    )
    return next((path for path in options if path.is_file()), None)


@cache
def _imports_of(path: Path) -> list[str]:
    return list(_imported(ast.parse(path.read_bytes(), path)))


def _imported(node: ast.AST) -> Iterator[str]:
    """The modules named in import statements, at any depth, but not those for type checkers."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield str(node.module)
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            if not isinstance(child, ast.expr):
                yield from _imported(child)
