"""Names beside their own dots.

They are placed as the figure is drawn, since only then is the panel's size known. A name covers no dot and
no other name. Where it could be taken for another dot's, a line joins it to its own.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation, Text

from imnb._figures import canvas
from imnb._figures.lettering import plain

_LONGEST_NAME = 22
# Above and below come first, then right and left, and then the directions between.
_ANGLES = np.radians([90, 270, 0, 180, *(angle for angle in range(0, 360, 15) if angle % 90)])
_GAPS = (1.0, 6.0, 11.0, 17.0, 25.0)  # between a dot and its name, in points
_CLEARLY_FURTHER = 3.0  # points


class Names(Artist):
    """`points` are the dots to keep clear of, and `radii` their sizes in points."""

    def __init__(self, ax: Axes, points: np.ndarray, radii: np.ndarray, avoid: Sequence[Text] = ()) -> None:
        super().__init__()
        self._ax = ax
        self._points = points
        self._radii = radii
        self._avoid = avoid
        self._notes: list[tuple[int, Annotation]] = []
        self._leaders = LineCollection([], colors=canvas.ink(), linewidths=0.7, zorder=3.5, label="leaders")
        ax.add_collection(self._leaders, autolim=False)
        self.set(zorder=0, in_layout=False)  # drawn before the names that it moves
        ax.add_artist(self)

    def add(self, place: int, label: Any, bold: bool) -> None:
        """Name the dot at `points[place]`, if there is room once those added earlier have chosen."""
        name = plain(label, _LONGEST_NAME)
        note = self._ax.annotate("", self._points[place], (0, 0), textcoords="offset points")
        note.set(**name, ha="center", va="center", zorder=4, in_layout=False)
        note.set_fontsize(canvas.SMALL if bold else canvas.SMALL - 1.5)
        note.set_fontweight("bold" if bold and name["text"].isascii() else "normal")
        note.set_path_effects([withStroke(linewidth=3 if bold else 2, foreground=canvas.paper())])
        self._notes.append((place, note))

    def draw(self, renderer: Any) -> None:
        pixels = renderer.points_to_pixels(1)
        centres = self._ax.transData.transform(self._points) / pixels
        boxes = [text.get_window_extent(renderer).extents / pixels for text in self._avoid]
        room = _Room(centres, self._radii, self._ax.bbox.extents / pixels, boxes)
        for place, note in self._notes:
            note.set_visible(True)
            middle = room.take(place, Text.get_window_extent(note, renderer).size / pixels / 2)
            if middle is None:
                note.set_visible(False)
            else:
                note.xyann = tuple(middle - centres[place])
        to_data = self._ax.transData.inverted().transform
        self._leaders.set_segments([to_data(leader * pixels) for leader in room.leaders])


class _Room:
    """What is free on a panel, in points. A box is (left, bottom, right, top)."""

    def __init__(self, centres: np.ndarray, radii: np.ndarray, panel: np.ndarray, boxes: list) -> None:
        self._centres = centres
        self._radii = radii
        self._panel = panel
        self._boxes = np.reshape(boxes, (-1, 4))
        self.leaders: list[np.ndarray] = []

    def take(self, place: int, half: np.ndarray) -> np.ndarray | None:
        """The middle of the best box for a dot's name, whose size is twice `half`; None if none is free."""
        centre = self._centres[place]
        radius = self._radii[place]
        others = np.arange(len(self._centres)) != place
        directions = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
        is_square = np.arange(len(directions)) < 4
        for gap in _GAPS:
            anchors = centre + (radius + gap) * directions
            middles = anchors + half * np.clip(2 * directions, -1, 1)
            boxes = np.column_stack([middles - half, middles + half])
            clearance = (_distances(boxes, self._centres[others]) - self._radii[others]).min(1, initial=99)
            free = self._is_free(boxes) & (clearance > 0.5)
            if gap == _GAPS[0]:
                free &= (clearance > gap + _CLEARLY_FURTHER) & is_square
            else:
                leaders = np.linspace(centre + radius * directions, anchors, 8, axis=1)
                free &= self._is_clear(leaders, others)
            if free.any():
                best = np.where(free, np.minimum(clearance, 10), -np.inf).argmax()
                self._boxes = np.vstack([self._boxes, boxes[best] + [-2, 0, 2, 0]])
                if gap != _GAPS[0]:
                    self.leaders.append(leaders[best, [0, -1]])
                    self._boxes = np.vstack([self._boxes, np.hstack([leaders[best] - 1, leaders[best] + 1])])
                return middles[best]
        return None

    def _is_free(self, boxes: np.ndarray) -> np.ndarray:
        low = boxes[:, None, :2]
        high = boxes[:, None, 2:]
        overlaps: np.ndarray = (low < self._boxes[:, 2:]) & (high > self._boxes[:, :2])
        clashes = np.any(np.all(overlaps, axis=2), axis=1)
        return ~clashes & ((low >= self._panel[:2]) & (high <= self._panel[2:])).all(axis=(1, 2))

    def _is_clear(self, leaders: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Whether each line, given as points along it, misses the names and the other dots."""
        points = leaders.reshape(-1, 2)
        on_a_name = (_distances(self._boxes, points) == 0).any(axis=0)
        to_dots = np.linalg.norm(points[:, None] - self._centres[others], axis=2)
        on_a_dot = (to_dots < self._radii[others] + 1).any(axis=1)
        return ~(on_a_name | on_a_dot).reshape(leaders.shape[:2]).any(axis=1)


def _distances(boxes: np.ndarray, points: np.ndarray) -> np.ndarray:
    """[i, j]: from box i to point j, which is 0 inside the box."""
    outside = np.maximum(boxes[:, None, :2] - points, points - boxes[:, None, 2:])
    return np.linalg.norm(np.maximum(outside, 0), axis=2)
