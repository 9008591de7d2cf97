"""The lesson's pictures of a small pool: a column for each sample, and a row for each vertex."""

from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from imnb._figures import canvas
from imnb._figures.lettering import name_ticks, paragraph

Samples = Sequence[Collection[Hashable]]
_MOST_SAMPLES = 40
_MOST_SEEDS = 6
_USUAL_ROWS = 8
_DOT_AREA = 55  # square points
_HOW_TO_READ = "Each column is a sample, with a dot for each of its members."


class _Pool:
    """`holds[v, j]` is whether sample j holds `vertices[v]`. The most often held come first."""

    def __init__(self, samples: Samples, seeds: Sequence[Hashable]) -> None:
        are_sets = all(isinstance(sample, Collection) and not isinstance(sample, str) for sample in samples)
        if not are_sets or not 1 <= len(samples) <= _MOST_SAMPLES:
            raise ValueError(f"samples must be a list of 1 to {_MOST_SAMPLES} sets, such as samples[:20].")
        if isinstance(seeds, str) or not isinstance(seeds, Collection) or not 1 <= len(seeds) <= _MOST_SEEDS:
            raise ValueError(f"seeds must be a list of 1 to {_MOST_SEEDS} vertices.")
        counts = Counter(vertex for sample in samples for vertex in set(sample))
        self.vertices = list(dict.fromkeys([*sorted(counts, key=lambda v: (-counts[v], str(v))), *seeds]))
        self.holds = np.array([[vertex in sample for sample in samples] for vertex in self.vertices])
        self.picks = [self.vertices.index(seed) for seed in seeds]

    def rows_with(self, needed: Sequence[int]) -> list[int]:
        return sorted({*range(min(_USUAL_ROWS, len(self.vertices))), *needed})

    def draw(self, ax: Axes, rows: list[int], worth: np.ndarray, chosen: Sequence[int], total: str) -> None:
        """A dot's width is its sample's `worth`, and each row ends in the sum of its dots."""
        y, x = np.nonzero(self.holds[rows])
        colours = [canvas.ORANGE if rows[row] in chosen else canvas.BLUE for row in y]
        ax.scatter(x, y, _DOT_AREA, facecolors="none", edgecolors=canvas.GREY, linewidths=0.6, zorder=2)
        ax.scatter(x, y, _DOT_AREA * worth[x] ** 2, colours, linewidths=0, zorder=3)
        for row in chosen:
            ax.axhspan(rows.index(row) - 0.5, rows.index(row) + 0.5, color=canvas.ORANGE, alpha=0.2, lw=0)
        names = [self.vertices[row] for row in rows]
        sums = [f"{s:.3g}" for s in self.holds[rows] @ worth]
        if len(others := np.delete(self.holds, rows, axis=0)):
            for column in np.flatnonzero(counts := others.sum(axis=0)):
                look = {"ha": "center", "va": "center", "fontsize": canvas.SMALL - 1.5}
                ax.annotate(f"+{counts[column]}", (column, len(rows))).set(**look)
            names = [*names, "others"]
            sums = [*sums, f"≤ {(others @ worth).max():.3g}"]
        ax.set(xlim=(-0.6, len(worth) - 0.4), ylim=(len(names) - 0.5, -0.5))
        ax.set_xticks(range(len(worth)), [""] * len(worth))
        canvas.style(ax, y="Member", grid="x")
        name_ticks(ax.yaxis, range(len(names)), names, 16)
        right = ax.secondary_yaxis("right")
        right.set_yticks(range(len(names)), sums)
        right.set_ylabel(total, fontsize=canvas.LABEL)
        for side in (ax, right):
            side.tick_params(length=0, labelsize=canvas.SMALL)
            side.spines[:].set_visible(False)


def draw_cover(samples: Samples, seeds: Sequence[Hashable]) -> Figure:
    pool = _Pool(samples, seeds)
    rows = pool.rows_with(pool.picks)
    uncovered = np.ones(len(samples))
    figure = canvas.new_figure("seeds covering samples", 0.4 + len(seeds) * (0.55 + 0.16 * len(rows)))
    for turn, pick in enumerate(pool.picks, 1):
        ax = figure.add_subplot(len(seeds), 1, turn)
        pool.draw(ax, rows, uncovered, [pick], "Gain")
        for column in np.flatnonzero(uncovered == 0):
            ax.axvspan(column - 0.5, column + 0.5, color=canvas.GREY, alpha=0.2, lw=0)
        gain = pool.holds[pick] @ uncovered
        uncovered = uncovered * ~pool.holds[pick]
        covered = f"{np.count_nonzero(uncovered == 0)} of {len(samples)}"
        words = f"Pick {turn}: member {pool.vertices[pick]} gains {gain:g}, so {covered} are covered"
        ax.set_title("").set(**paragraph(words, canvas.WIDTH, canvas.LABEL))
    canvas.caption(figure, [_HOW_TO_READ, "Grey samples are covered, and add no gain."])
    return canvas.finished(figure)


def draw_prices(samples: Samples, seeds: Sequence[Hashable], prices: Sequence[float]) -> Figure:
    pool = _Pool(samples, seeds)
    try:
        worth = np.array(prices, float)
    except (OverflowError, TypeError, ValueError):
        worth = np.array(np.nan)
    if worth.shape != (len(samples),) or not ((worth >= 0) & (worth <= 1)).all():
        raise ValueError(f"prices must be {len(samples)} numbers from 0 to 1, one for each sample.")
    scores = pool.holds @ worth
    # Among equal scores the seeds come first, so that a tight bound shows them at the top.
    top = sorted(range(len(scores)), key=lambda v: (-scores[v], v not in pool.picks))[: len(seeds)]
    rows = pool.rows_with([*top, *pool.picks])
    figure = canvas.new_figure("prices bounding a cover", 2.5 + 0.18 * len(rows))
    table, bars = figure.subplots(2, height_ratios=[len(rows) + 1, 3.5])
    pool.draw(table, rows, worth, top, "Score")
    table.set_xticks(range(len(worth)), [{0.5: "½"}.get(price, f"{price:.1g}") for price in worth.tolist()])
    table.set_xlabel("Price of each sample", fontsize=canvas.LABEL)
    free = (1 - worth).sum()
    covered = int(pool.holds[pool.picks].any(axis=0).sum())
    _bound_and_cover(bars, free, scores[top], covered)
    bound = free + scores[top].sum()
    canvas.heading(figure, f"Any {len(seeds)} cover at most {bound:.4g}, and the seeds cover {covered}")
    canvas.caption(figure, [_HOW_TO_READ, "A score is the sum of the prices in its row."])
    return canvas.finished(figure)


def _bound_and_cover(ax: Axes, free: float, top_scores: np.ndarray, covered: int) -> None:
    given, scored, met = (canvas.tints(colour)(0.45) for colour in (canvas.GREY, canvas.ORANGE, canvas.BLUE))
    parts = np.array([free, *top_scores])
    look: dict[str, Any] = {"height": 0.85, "edgecolor": canvas.paper()}
    bound = ax.barh(0, parts, left=parts.cumsum() - parts, color=[given] + [scored] * len(top_scores), **look)
    words = [f"{free:.3g} given away" if free > parts.sum() / 5 else f"{free:.3g}" * bool(free)]
    words += [f"{score:.3g}" * bool(score) for score in top_scores]
    ax.bar_label(bound, words, label_type="center", fontsize=canvas.SMALL)
    ax.bar_label(ax.barh(1, covered, color=met, **look), label_type="center", fontsize=canvas.SMALL)
    ax.set_yticks([0, 1], ["bound", "covered"])
    ax.set(ylim=(1.5, -0.5), xlim=(0, parts.sum() or 1), xticks=[])
    ax.tick_params(length=0, labelsize=canvas.SMALL)
    ax.spines[:].set_visible(False)
