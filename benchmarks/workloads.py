"""What is measured: the papers' eight workloads, everyday cases, and graphs with large cascades."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import imnb


class Workload(NamedTuple):
    file: str  # or the name of a built-in graph, or "grid"
    weights: str | float
    model: str
    k: int
    epsilon: float | None = None
    directed: bool | None = True

    def load(self, folder: str | Path) -> imnb.Graph:
        """The file may be in a folder below."""
        if self.file in imnb.datasets.names():
            return imnb.datasets.get(self.file, weights=self.weights)
        source = _grid() if self.file == "grid" else find(folder, self.file)
        return imnb.load(source, weights=self.weights, directed=self.directed)

    @property
    def options(self) -> dict[str, Any]:
        return {"k": self.k, "model": self.model, "epsilon": self.epsilon}

    def changed(self, **options: Any) -> dict[str, Any]:
        return self.options | options


def find(folder: str | Path, name: str) -> Path:
    if (path := next(Path(folder).rglob(name), None)) is None:
        raise SystemExit(f"There is no {name} in or below {folder}.")
    return path


def _grid(side: int = 500) -> np.ndarray:
    cells = np.arange(side * side).reshape(side, side)
    across = np.column_stack([cells[:, :-1].ravel(), cells[:, 1:].ravel()])
    down = np.column_stack([cells[:-1].ravel(), cells[1:].ravel()])
    return np.vstack([across, down])


# The settings are those of the GreediRIS, gIM and Ripples papers.
WORKLOADS = {
    "hepph-ic": Workload("cit-HepPh.txt.gz", "uniform:0,0.1", "ic", 100, 0.13),
    "hepph-lt": Workload("cit-HepPh.txt.gz", "uniform:0,0.1", "lt", 100, 0.13),
    "github-ic": Workload("musae_git_edges.csv.gz", "uniform:0,0.1", "ic", 100, 0.13, directed=False),
    "github-lt": Workload("musae_git_edges.csv.gz", "uniform:0,0.1", "lt", 100, 0.13, directed=False),
    "slashdot-ic": Workload("soc-Slashdot0902.txt.gz", "wc", "ic", 50, 0.05),
    "slashdot-lt": Workload("soc-Slashdot0902.txt.gz", "wc", "lt", 50, 0.05),
    "cnr-ic": Workload("cnr-2000.converted.txt.gz", "wc", "ic", 50, 0.05),
    "hepth-ic": Workload("cit-HepTh.converted.txt.gz", "uniform:0,1", "ic", 50, 0.5),
}

# By name: the source, its vertices, and whether it is directed.
_EVERYDAY_GRAPHS = {
    "karate": ("karate", 34, None),
    "lesmis": ("les_miserables", 77, None),
    "hospital": ("hospital-contacts.dat.gz", 75, False),
    "polbooks": ("polbooks.gml", 105, None),
    "email-eu": ("email-Eu-core.txt.gz", 1005, None),
    "univ": ("ia-email-univ.mtx", 1133, None),
    "facebook": ("facebook_combined.txt.gz", 4039, False),
    "grqc": ("ca-GrQc.txt.gz", 5242, None),
    "villages": ("village-edges.txt.gz", 8182, False),
    "nethept": ("NetHEPT.txt.gz", 15_233, False),
    "enron": ("email-Enron.txt.gz", 36_692, None),
}
_EVERYDAY_WEIGHTS: tuple[str | float, ...] = ("wc", 0.01, 0.05, 0.2)
EVERYDAY = {
    f"{name}, {weights}, k = {k}": Workload(file, weights, "ic", k, directed=directed)
    for name, (file, n, directed) in _EVERYDAY_GRAPHS.items()
    for weights in _EVERYDAY_WEIGHTS
    for k in (1, 5, 20, 100)
    if 3 * k <= n
}

LARGE_CASCADES = {
    f"{name}, {p}": Workload(file, p, "ic", 100, directed=False)
    for name, file, p in [
        ("grqc", "ca-GrQc.txt.gz", 0.2),
        ("facebook", "facebook_combined.txt.gz", 0.02),
        ("facebook", "facebook_combined.txt.gz", 0.1),
        ("github", "musae_git_edges.csv.gz", 0.02),
        ("enron", "email-Enron.txt.gz", 0.05),
        ("twitter", "ego-Twitter-undirected.converted.txt.gz", 0.02),
        ("grid", "grid", 0.45),
    ]
}
