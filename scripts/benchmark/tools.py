"""Runs one partitioner on one graph, as a process of its own, and measures it."""

import importlib.util
import json
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

NAMES = ["kerf-fast", "kerf", "kerf-strong", "metis", "kaminpar", "mtkahypar", "mtkahypar-quality"]


class Run(NamedTuple):
    cut: float
    seconds: float
    megabytes: float


def installed(name: str) -> bool:
    tool = name.split("-")[0]
    if tool == "metis":
        return shutil.which("gpmetis") is not None
    return tool == "kerf" or importlib.util.find_spec(tool) is not None


def measure(command: Sequence[object]) -> tuple[str, float, float]:
    """Returns a command's output, its seconds and its peak resident megabytes. A failure ends the script."""
    with tempfile.TemporaryFile("w+") as said:
        began = time.perf_counter()
        child = subprocess.Popen(list(map(str, command)), stdout=said, stderr=said)
        _, child.returncode, used = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - began
        said.seek(0)
        output = said.read()
    if child.returncode:
        sys.exit(f"{command[0]} failed: {output}")
    return output, seconds, used.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)


def build_kerf(into: Path) -> Path:
    measure(["go", "build", "-C", Path(__file__).parents[2], "-o", into / "kerf", "./cmd/kerf"])
    return into / "kerf"


class Case:
    """One graph, with one meaning of balance."""

    def __init__(self, kerf: Path, graph: Path, balance: str, scratch: Path) -> None:
        self.kerf, self.graph, self.balance, self.scratch = kerf, graph, balance, scratch
        self.weights = scratch / "weights.txt"
        self.clean = self.convert()

    def convert(self) -> Path:
        """Writes the graph for the peers, and any vertex weights for both sides."""
        plain = self.scratch / "plain.graph"
        measure([self.kerf, "convert", self.graph, "--to", "metis", "-o", plain, "--overwrite"])
        if self.balance == "vertices":
            return plain
        weighted = self.scratch / "weighted.graph"
        add_weights(plain, weighted, self.weights, by_degree=self.balance == "edges")
        return weighted

    def run(self, name: str, k: int) -> Run:
        tool, _, preset = name.partition("-")
        preset = preset or "default"
        if tool == "kerf":
            flags = ["--preset", preset, "--balance", self.balance, "--overwrite", "--json", "--quiet"]
            if self.balance == "weight":
                flags += ["--vertex-weights", str(self.weights)]
            said, *cost = measure([self.kerf, "partition", self.graph, "-k", k, "-o", self.scratch / "parts", *flags])
            return Run(json.loads(said)["cut"], *cost)
        if tool == "metis":
            said, *cost = measure(["gpmetis", "-ufactor=30", "-seed=1", self.clean, k])
            return Run(int(re.findall(r"Edgecut: (\d+)", said)[0]), *cost)
        said, *cost = measure([sys.executable, Path(__file__).with_name("peer.py"), tool, preset, self.clean, k])
        return Run(int(said.splitlines()[-1]), *cost)


def add_weights(plain: Path, weighted: Path, listed: Path, *, by_degree: bool) -> None:
    """A vertex weighs its degree, or else a seeded draw of mean about 10, which may be zero."""
    draws = random.Random(1)
    with plain.open() as source, weighted.open("w") as target, listed.open("w") as weights:
        rows = (line.split() for line in source if not line.startswith("%"))
        vertices, edges, *rest = next(rows)
        kind = (rest or ["0"])[0].zfill(2)
        skipped, fields_each = int(kind[-2]), 1 + int(kind[-1])
        print(vertices, edges, f"1{kind[-1]}", file=target)
        for row in rows:
            weight = (len(row) - skipped) // fields_each if by_degree else int(draws.expovariate(0.1))
            print(weight, *row[skipped:], file=target)
            print(weight, file=weights)
