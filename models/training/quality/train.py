"""Retrains the small networks of the quality check and the rhythm watch: python3 train.py DATA_FOLDER [NAME...]."""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import numpy.typing as npt
import torch

Table = npt.NDArray[np.float32]

HERE = Path(__file__).resolve().parent
WEIGHTS = HERE.parents[2] / "src" / "EdgeEcg.Analysis" / "Quality"
# Each network's features, hidden units and classes.
SIZES = {"Waveform": (48, 48, 3), "Swap": (80, 48, 3), "Rhythm": (83, 96, 4)}
EPOCHS = 20
BATCH = 1024


def fit(rows: Table, hidden: int, classes: int) -> torch.nn.Sequential:
    """A row is the features, the allowed classes as bits, and a group. The result takes unscaled features."""
    torch.manual_seed(1)
    features = torch.from_numpy(rows[:, :-2].copy())
    barred = (torch.from_numpy(rows[:, -2:-1].copy()).long() >> torch.arange(classes)) & 1 == 0
    mean, spread = features.mean(0), features.std(0) + 1e-3
    features = (features - mean) / spread
    first = torch.nn.Linear(features.shape[1], hidden)
    network = torch.nn.Sequential(first, torch.nn.ReLU(), torch.nn.Linear(hidden, classes))
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, 0.02, total_steps=EPOCHS * -(-len(rows) // BATCH))
    for _ in range(EPOCHS):
        for batch in torch.randperm(len(rows)).split(BATCH):
            scores = network(features[batch]).log_softmax(1)
            loss = -scores.masked_fill(barred[batch], -1e4).logsumexp(1).mean()
            optimizer.zero_grad()
            loss.backward()
            optimizer.step()
            schedule.step()
    with torch.no_grad():
        first.weight /= spread
        first.bias -= first.weight @ mean
    return network


def save(network: torch.nn.Sequential, path: Path) -> None:
    sizes = np.array([network[0].in_features, network[0].out_features, network[2].out_features], "<i4")
    layers = [torch.column_stack([layer.weight, layer.bias]).detach().numpy() for layer in (network[0], network[2])]
    path.write_bytes(sizes.tobytes() + b"".join(layer.astype("<f4").tobytes() for layer in layers))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds ptbxl, mitdb, svdb, vfdb and nstdb")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(SIZES)}; all by default")
    asked = parser.parse_args()
    if unknown := set(asked.names) - set(SIZES):
        parser.error(f"there is no network {', '.join(sorted(unknown))}")
    data = asked.data.resolve()
    torch.set_num_threads(1)
    for name in asked.names or SIZES:
        features, hidden, classes = SIZES[name]
        with tempfile.TemporaryDirectory() as folder:
            examples = Path(folder) / "examples"
            subprocess.run(["dotnet", "run", "--project", HERE / "Examples", "--", data, name, examples], check=True)
            rows = np.fromfile(examples, "<f4").reshape(-1, features + 2)
        save(fit(rows, hidden, classes), WEIGHTS / f"{name}.bin")
        print(f"{name}: fitted to {len(rows)} examples")


if __name__ == "__main__":
    main()
