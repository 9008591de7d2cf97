"""The eight workloads, whose settings come from the GreediRIS, gIM and Ripples papers."""

from pathlib import Path
from typing import Any, NamedTuple

import imnb


class Workload(NamedTuple):
    file: str
    weights: str
    model: str
    k: int
    epsilon: float
    directed: bool = True

    def load(self, folder: str | Path) -> imnb.Graph:
        return imnb.load(Path(folder) / self.file, weights=self.weights, directed=self.directed)

    @property
    def options(self) -> dict[str, Any]:
        return {"k": self.k, "model": self.model, "epsilon": self.epsilon}

    def changed(self, **options: Any) -> dict[str, Any]:
        return self.options | options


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
