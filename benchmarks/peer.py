"""One run of PyNetIM's IMM, for speed.py. It needs no imnb, so PyNetIM may have its own environment."""

import json
import resource
import signal
import sys

import numpy as np
import pynetim
from measuring import measured

MOST_SECONDS = 300
MOST_BYTES = 16 * 2**30


def main(edges_path: str, model: str, k: str, epsilon: str) -> None:
    edges = np.load(edges_path)
    pairs = list(zip(edges["sources"].tolist(), edges["targets"].tolist(), strict=True))
    graph = pynetim.IMGraph(pairs, weights=edges["p"].tolist(), directed=True, renumber=False)
    imm = pynetim.IMMAlgorithm(
        graph, model=model.upper(), epsilon=float(epsilon), random_seed=0, verbose=True
    )
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    signal.alarm(MOST_SECONDS)
    run = measured(lambda: imm.run(int(k)))
    print(json.dumps({"seeds": list(run.value), "seconds": run.seconds, "peak": run.peak_bytes}))


if __name__ == "__main__":
    main(*sys.argv[1:])
