"""A sweep's grid as heat maps, one for each measure of quality or cost."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from imnb._figures import canvas
from imnb._figures.sweep.heat_map import draw_heat_map
from imnb._figures.sweep.words import COSTS, TITLES, axis_name, described, value_name

# The least that a scale spans, so that differences which do not matter look small.
_LEAST_QUALITY_RATIO = 1.05
_LEAST_COST_RATIO = 2


def draw_maps(
    frame: pd.DataFrame, options: Sequence[str], measures: Sequence[str], unit: str, wording: canvas.Wording
) -> Figure:
    tables = [grid_of(frame, options, measure) for measure in measures]
    row_height = 0.3 if len(tables[0]) <= 8 else 0.2
    figure, panels = canvas.panels_in_rows("sweep", len(tables), 0.75 + row_height * max(len(tables[0]), 3))
    for ax, measure, table in zip(panels, measures, tables, strict=True):
        word = (
            canvas.short_number
            if measure in ("samples", "bytes", "streamed")
            else wording.get(measure, "{:.3g}".format)
        )
        is_cost = measure in COSTS
        draw_heat_map(
            ax, table, word, canvas.ORANGE if is_cost else canvas.BLUE, _scale(frame[measure], is_cost)
        )
        name = TITLES[measure].format(unit=unit)
        if measure == "spread":
            name += f", ± {canvas.short_number((frame['high'] - frame['low']).max() / 2, digits=2)}"
        ax.set_title(name, fontsize=canvas.LABEL, fontweight="bold")
        if (place := ax.get_subplotspec()) and not place.is_first_col():
            ax.set_ylabel("")
            ax.tick_params(labelleft=len(options) == 2)
    return figure


def grid_of(frame: pd.DataFrame, options: Sequence[str], measure: str) -> pd.DataFrame:
    """A column for each value of α, or else of the last option, and a row for each setting of the others."""
    across = "alpha" if "alpha" in options else options[-1]
    down = [name for name in options if name != across]
    rows = [
        described(row, down) if down[1:] else value_name(row[down[0]]) for row in frame.to_dict("records")
    ]
    cells = frame.assign(row=rows, column=[value_name(value) for value in frame[across]])
    table = cells.groupby(["row", "column"])[measure].first().unstack()
    table = table.reindex(index=cells["row"].unique(), columns=cells["column"].unique())
    return table.rename_axis(index=None if down[1:] else axis_name(down[0]), columns=axis_name(across))


def _scale(values: pd.Series, is_cost: bool) -> Normalize:
    most = values.max() or 1
    if is_cost:
        return LogNorm(min(most / _LEAST_COST_RATIO, values[values > 0].min()), most)
    return Normalize(min(most / _LEAST_QUALITY_RATIO, values.min()), most)
