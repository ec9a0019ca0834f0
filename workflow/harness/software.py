"""Fingerprints the packages with which the rules run."""

import hashlib
import platform
import re
from contextlib import suppress
from importlib import metadata

from harness.digest import DIGITS, ROOT

LOCK, RULES_ENVIRONMENT = ROOT / "envs" / "requirements.lock", ROOT / "envs" / "rules.yaml"


def software_digest(uses_conda: bool) -> str:
    """Return a digest of the lock and of the rules' environment.

    In a rule's params, it reruns the rule and changes its key in the cache when either changes.
    With conda the environment is what its file says. Without, it is what is installed here.
    """
    environment = RULES_ENVIRONMENT.read_text()
    installed = {} if uses_conda else versions(re.findall(r"- ([\w.-]+)==", environment))
    digest = hashlib.sha256(LOCK.read_bytes() + f"{environment}{installed}".encode())
    return digest.hexdigest()[:DIGITS]


def versions(packages: list[str]) -> dict[str, str]:
    """Return the versions of Python and of those packages that are installed."""
    found = {"python": platform.python_version()}
    for name in packages:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found
