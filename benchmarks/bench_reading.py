"""How the reader's time and memory grow with the rows."""

import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from _measure import best_times, report

from salmon_calc import reading


def table(rows: int) -> pd.DataFrame:
    rng, index = np.random.default_rng(1), np.arange(rows)
    released = rng.integers(1, 5000, rows)
    counts = {"released": released, "adults": rng.binomial(released, 0.01)}
    return pd.DataFrame({"batch": index // 2, "transport": index % 2, **counts})


def peak_memory(path: Path) -> int:
    tracemalloc.start()
    reading.read_batches(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


met = []
with tempfile.TemporaryDirectory() as folder:
    for kind, save in (("csv", pd.DataFrame.to_csv), ("xlsx", pd.DataFrame.to_excel)):
        paths = [Path(folder) / f"{rows}.{kind}" for rows in (20_000, 200_000)]
        for path in paths:
            save(table(int(path.stem)), path, index=False)
        short, long = best_times(*(partial(reading.read_batches, p) for p in paths), rounds=2)
        small, large = map(peak_memory, paths)
        met.append(report(f"200,000 rows over 20,000, {kind}, time", long / short, most=15))
        met.append(report(f"200,000 rows over 20,000, {kind}, memory", large / small, most=15))
sys.exit(not all(met))
