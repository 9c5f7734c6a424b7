"""Fits the weights of AfEvidence.cs, and prints them: python3 train_af.py DATA_FOLDER."""

import argparse
import csv
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from beats.records import training_headers
from toolkit.job import edge_ecg

Table = NDArray[np.float64]

AF, FLUTTER = "164889003", "164890007"
# What passes for AF: premature atrial beats, sinus arrhythmia, a P wave in the T wave before it, and pacing.
MIMICS = {"284470004", "63593006", "427393009", "270492004", "427084000", "10370003"}
# One resting ECG in so many is taken.
OF_MIMICS, OF_OTHERS = 2, 12
AF_WEIGHT = 2
# Few of the long recordings hold AF, so that the fit leans against it. This puts log-odds back.
LEANING = 1
RIDGE = 1
NEWTON_STEPS = 25


def export(headers: list[Path]) -> Table:
    """A row for each window: the share of it that is labelled AF, then its features."""
    with tempfile.TemporaryDirectory() as folder:
        edge_ecg("export-af", *headers, "--out", Path(folder) / "rows.npy")
        return np.asarray(np.load(Path(folder) / "rows.npy"), np.float64)


def resting(ptbxl: Path) -> tuple[list[Path], list[Path]]:
    """The training folds' ECGs with AF, and a sample of the others."""
    with open(ptbxl / "truth.csv", newline="") as table:
        rows = [(ptbxl / row["path"], set(row["codes"].split())) for row in csv.DictReader(table)
                if row["split"] == "train" and FLUTTER not in row["codes"].split()]
    return ([path for path, codes in rows if AF in codes],
            [path for i, (path, codes) in enumerate(rows)
             if AF not in codes and i % (OF_MIMICS if codes & MIMICS else OF_OTHERS) == 0])


def fit(features: Table, is_af: Table) -> Table:
    """Logistic regression by Newton's method. The intercept comes last."""
    inputs = np.column_stack([features, np.ones(len(features))])
    counts = np.where(is_af > 0, AF_WEIGHT, 1)
    ridge = RIDGE * np.diag([1.0] * features.shape[1] + [0])
    weights = np.zeros(inputs.shape[1])
    for _ in range(NEWTON_STEPS):
        p = 1 / (1 + np.exp(-inputs @ weights))
        curvature = inputs.T @ (inputs * (counts * p * (1 - p))[:, None]) + ridge
        weights -= np.linalg.solve(curvature, inputs.T @ (counts * (p - is_af)) + ridge @ weights)
    return weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds mitdb, svdb, nstdb, vfdb and ptbxl")
    data = parser.parse_args().data.resolve()
    long = export(training_headers(data) + sorted([*data.glob("nstdb/11*.hea"), *data.glob("vfdb/*.hea")]))
    tables = [long[np.isin(long[:, 0], (0, 1))]]
    for label, headers in zip((1, 0), resting(data / "ptbxl")):
        tables.append(export(headers))
        tables[-1][:, 0] = label
    rows = np.concatenate(tables)
    print(f"{len(rows)} windows, {int(rows[:, 0].sum())} of them AF:")
    # The resting ECGs get an intercept of their own, or a short stretch would itself count as a sign of AF.
    is_resting = np.arange(len(rows)) >= len(tables[0])
    weights = fit(np.column_stack([is_resting, rows[:, 1:]]), rows[:, 0])[1:]
    weights[-1] += LEANING
    print(", ".join(f"{weight:.2f}" for weight in weights))


if __name__ == "__main__":
    main()
