import base64
import io

import matplotlib
import numpy as np
import pytest
from PIL import Image

from imnb._figures import canvas
from imnb._figures.display import picture_of, png_bytes

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def decoded(text):
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(text))).convert("RGBA")) / 255


def on_a_page(picture, paper, ink=None):
    """What a browser shows; without `ink`, a viewer that ignores the stencil."""
    layer, stencil = decoded(picture.png), decoded(picture.stencil)[..., 3:]
    shown = layer[..., :3] * layer[..., 3:] + paper * (1 - layer[..., 3:])
    return shown if ink is None else shown * (1 - stencil) + ink * stencil


def contrast(first, second):
    """Between two greys, as WCAG defines it."""
    low, high = sorted(((grey + 0.055) / 1.055) ** 2.4 + 0.05 for grey in (first, second))
    return high / low


@pytest.fixture(scope="module")
def views(result):
    figure = result.plot.seeds()
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    return np.asarray(Image.open(io.BytesIO(png_bytes(figure))).convert("RGB")) / 255, picture_of(figure)


def test_on_a_white_page_it_is_the_printed_figure(views):
    printed, picture = views
    errors = np.abs(on_a_page(picture, 1, 0) - printed).max(axis=2)
    is_dark_colour = (printed.max(axis=2) < 0.5) & (np.ptp(printed, axis=2) > 0)  # these lose a little hue
    assert errors[~is_dark_colour].max() < 0.04 and errors.max() < 0.15


def test_on_a_dark_page_there_is_no_paper_and_the_ink_is_the_pages(views):
    printed, picture = views
    shown = on_a_page(picture, 0.07, 1)
    assert (shown[(printed == 1).all(axis=2)] == 0.07).all()
    assert (shown[(printed == 0).all(axis=2)] == 1).all()


@pytest.mark.parametrize("paper", [1, 0.07])
def test_without_the_stencil_the_ink_is_legible_on_either_page(views, paper):
    printed, picture = views
    assert contrast(on_a_page(picture, paper)[(printed == 0).all(axis=2)].mean(), paper) > 4


def test_two_blues_stay_apart_on_a_dark_page():
    figure = canvas.new_figure('"><b>', 1, 1)
    figure.subplots().bar([0, 1], 1, color=[canvas.BLUE, canvas.SKY])
    picture = picture_of(figure)
    row = on_a_page(picture, 0.07, 1)[96]
    for colour in (canvas.BLUE, canvas.SKY):
        assert np.abs(row - matplotlib.colors.to_rgb(colour)).max(axis=1).min() < 0.02
    assert "<b>" not in picture.html()


def test_a_dark_style_of_the_users_is_kept(result):
    with matplotlib.rc_context({"figure.facecolor": "black", "text.color": "white"}):
        picture = picture_of(result.plot.gains())
    assert picture.stencil is None and decoded(picture.png)[0, 0].tolist() == [0, 0, 0, 1]
