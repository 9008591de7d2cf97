"""One picture for every notebook theme.

A kernel cannot know the theme, and the theme can change after the picture is made. So a figure is drawn
dark on white, as for print, and its pixels are then split in two:

- The picture. White becomes clear, tints become translucent, and ink becomes a grey that is legible on
  white and on black. It can stand alone.
- A stencil of the ink, through which a browser paints the page's own text colour over that grey.
"""

import base64
import io
from dataclasses import dataclass

import numpy as np
from jinja2 import Template
from PIL import Image, ImageColor

from imnb._figures.palette import PALE

_GREY = 0.48  # has the same contrast, 4.3, with white and with JupyterLab's dark theme
# The colour goes through a variable, so that a sanitizer that drops the mask drops the paint too.
_HTML = Template(
    '<span class="imnb-figure" style="display:block;position:relative;width:{{ width }}px;max-width:100%">'
    '<img src="data:image/png;base64,{{ png }}" alt="{{ name }}" width="{{ width }}" '
    'style="display:block;margin:0;width:100%;max-width:100%;height:auto">'
    "{% if stencil %}"
    '<span style="position:absolute;inset:0;pointer-events:none;--ink:currentColor;background:var(--ink);'
    'mask:url(data:image/png;base64,{{ stencil }}) 0 0/100% 100%"></span>'
    "{% endif %}</span>",
    autoescape=True,
)


@dataclass(frozen=True)
class Picture:
    """`png` and `stencil` are in base 64. `width` is in CSS pixels."""

    name: str
    width: int
    png: str
    stencil: str | None

    def html(self) -> str:
        return _HTML.render(vars(self))


def for_any_theme(image: Image.Image, name: str, width: int) -> Picture:
    """An image on other paper than white follows a style that the user chose, and is left as it is."""
    pixels = np.asarray(image.convert("RGB"))
    if pixels[0, 0].min() < 255:
        return Picture(name, width, _encoded(pixels), None)
    marked = (pixels[..., 0] & pixels[..., 1] & pixels[..., 2]) < 255
    picture = np.zeros((*marked.shape, 4), np.uint8)
    stencil = np.zeros((*marked.shape, 2), np.uint8)
    colours, opacity, ink = _unmixed(pixels[marked].T / np.float32(255))
    # Fewer levels than 256 look the same, and compress far better.
    picture[marked] = 5 * np.rint(51 * np.vstack([colours, opacity]).T)
    stencil[marked, 1] = 17 * np.rint(15 * ink)
    for red, green, blue, *_ in map(ImageColor.getrgb, PALE):
        is_pale = (pixels[..., 0] == red) & (pixels[..., 1] == green) & (pixels[..., 2] == blue)
        picture[is_pale] = red, green, blue, 255
    return Picture(name, width, _encoded(picture), _encoded(stencil))


def _unmixed(rgb: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Colours, their opacity and the ink over them, which on white with black ink give `rgb` again."""
    rgb = np.ascontiguousarray(rgb)
    too_dark = np.maximum(_GREY - rgb.max(axis=0), 0)
    rgb = rgb + too_dark
    black = 1 - rgb.max(axis=0)
    not_white = 1 - rgb.min(axis=0)
    # A light grey is thin grey, not thinner black, which would vanish on a dark page.
    opacity = np.minimum(not_white + black * (black / not_white) ** 2 * _GREY / (1 - _GREY), 1)
    return (1 - (1 - rgb) / opacity).clip(0, 1), opacity, too_dark / _GREY


def _encoded(pixels: np.ndarray) -> str:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "png")
    return base64.b64encode(file.getvalue()).decode()
