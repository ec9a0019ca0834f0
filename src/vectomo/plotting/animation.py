"""A result's frames as a GIF file."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from vectomo._types import FilePath
from vectomo.io.write.atomic import replacing
from vectomo.plotting.canvas import styled
from vectomo.plotting.path_results import evenly, frame_name, one_frame
from vectomo.reconstruction import Reconstruction

_MOST_ANIMATED = 240  # evenly spaced among all frames
_ANIMATION_DPI, _MILLISECONDS = 80, 120  # the second is the time for which a frame is shown


def animate(result: Reconstruction, path: FilePath, *, title: str = "") -> Figure:
    """Write a result's frames to a GIF file, and return the figure of the last one."""
    assert result.frame is not None
    figure, updates = one_frame(result, title or " ")
    heading = figure.suptitle(title or "frame", parse_math=False)
    figure.set_dpi(_ANIMATION_DPI)
    canvas, images = FigureCanvasAgg(figure), []
    with styled():
        canvas.draw()
        figure.set_layout_engine("none")
        # The axes' labels take most of the time to draw, so only the panels' contents are redrawn.
        moving: list[Artist] = [heading]
        for axes in figure.axes:
            if axes.get_title():
                moving += [*axes.collections, *axes.lines, *axes.texts]
        for artist in moving:
            artist.set_visible(False)
        canvas.draw()
        background = canvas.copy_from_bbox(figure.bbox)
        for artist in moving:
            artist.set_visible(True)
        for frame in evenly(result.frame.size, _MOST_ANIMATED):
            for update in updates:
                update(frame)
            heading.set_text(f"{title}  {frame_name(result, frame)}".strip())
            canvas.restore_region(background)
            for artist in moving:
                figure.draw_artist(artist)
            image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
            images.append(image.quantize(method=Image.Quantize.FASTOCTREE))
    with replacing(path) as draft:
        options: dict[str, Any] = {"append_images": images[1:], "duration": _MILLISECONDS}
        images[0].save(draft, format="GIF", save_all=True, loop=0, **options)
    return figure
