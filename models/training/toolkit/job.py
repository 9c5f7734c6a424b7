"""Where one training run reads and writes, and how it reaches the C# code."""

import os
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[3]


@dataclass(frozen=True)
class Job:
    data: Path  # holds ptbxl/ and mitdb/
    work: Path  # exported inputs and checkpoints; a run that was stopped resumes from here
    out: Path  # the pack's folder
    seed: int = 0
    steps: int | None = None  # stop each fit after this many steps, to try the plumbing

    def variant(self, name: str) -> "Job":
        """For a pack that is only measured, and so stays in the work folder."""
        return replace(self, out=self.work / "variants" / name)

    def edge_ecg(self, *arguments: object) -> str:
        return edge_ecg(*arguments)


def edge_ecg(*arguments: object) -> str:
    """Runs the program in $EDGE_ECG, or else builds this checkout's, and returns what it printed."""
    program = [os.environ["EDGE_ECG"]] if "EDGE_ECG" in os.environ else [
        "dotnet", "run", "--project", str(PROJECT / "src" / "EdgeEcg.Cli"), "--"]
    return subprocess.run([*program, *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True,
                          env=os.environ | {"ORT_DISABLE_TELEMETRY": "1"}).stdout
