"""The files that one command writes. They are checked before the work starts."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import vectomo
from vectomo.cli.console import progress_bar
from vectomo.errors import InputError
from vectomo.io.write.atomic import check_output, is_standard_output, suffix_of
from vectomo.io.write.suffixes import ANIMATION, DATA, PICTURES


@dataclass(frozen=True)
class Outputs:
    """Where the data, its pictures and the picture of its residuals go."""

    data: Path | None
    pictures: list[Path]
    residuals: Path | None = None

    @classmethod
    def checked(
        cls,
        inputs: Iterable[Path],
        output: Path | None = None,
        picture: Path | None = None,
        residuals: Path | None = None,
    ) -> "Outputs":
        """Refuse outputs that cannot be written, or that would overwrite an input or each other."""
        taken, drawable = list(inputs), (*PICTURES, ANIMATION)
        if sum(str(path) in ("-", "/dev/stdin") for path in taken) > 1:
            raise InputError("only one input can be standard input. Give the other as a file.")
        given = [(output, DATA + drawable), (picture, drawable), (residuals, PICTURES)]
        if sum(is_standard_output(path) for path, _ in given if path) > 1:
            raise InputError("only one output can be standard output. Give the other a name.")
        for path, suffixes in given:
            if path is not None:
                check_output(path, suffixes, taken)
                taken.append(path)
        is_data = output is not None and suffix_of(output, DATA + drawable) in DATA
        pictures = [path for path in (None if is_data else output, picture) if path]
        return cls(output if is_data else None, pictures, residuals)

    def say(self, text: str) -> None:
        """Print a summary: to standard error, if standard output carries one of the files."""
        paths = (self.data, *self.pictures, self.residuals)
        is_taken = any(is_standard_output(path) for path in paths if path)
        print(text, file=sys.stderr if is_taken else sys.stdout)

    def refuse_animation(self) -> None:
        """Refuse a .gif, for data that will have no frames to animate."""
        for path in self.pictures:
            if path.suffix.lower() == ANIMATION:
                raise InputError(
                    f"{path}: only a result with frames can be animated. End the name in "
                    f"{', '.join(PICTURES)}."
                )

    def write(self, data: Any, title: str = "") -> None:
        """Write them all. Pictures come first, so that a refusal to draw leaves the data file."""
        drawings = [(data, path) for path in self.pictures]
        if self.residuals is not None:
            drawings.append((data.residuals, self.residuals))
        for subject, path in drawings:
            with progress_bar("drawing"):
                vectomo.plot(subject, path, title=title)
        if self.data is not None:
            with progress_bar("writing") as progress:
                vectomo.write(data, self.data, progress=progress)
        for written in (self.data, *self.pictures, self.residuals):
            if written is not None and not is_standard_output(written):
                self.say(f"Wrote {written}")
