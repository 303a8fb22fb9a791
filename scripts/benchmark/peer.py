"""peer.py TOOL PRESET GRAPH K prints the cut of a partitioner that is a Python package, at 3% imbalance."""

import importlib
import os
import sys

IMBALANCE = 0.03


def main(tool: str, preset: str, path: str, k: int) -> int:
    package, cores = importlib.import_module(tool), os.cpu_count()
    if tool == "kaminpar":
        package.reseed(1)
        solver = package.KaMinPar(cores, package.context_by_name(preset))
        loaded = package.load_graph(path, package.GraphFileFormat.METIS)
        return int(package.edge_cut(loaded, solver.compute_partition(loaded, k, IMBALANCE)))
    solver = package.initialize(cores)
    package.set_seed(1)
    settings = solver.context_from_preset(getattr(package.PresetType, preset.upper()))
    settings.set_partitioning_parameters(k, IMBALANCE, package.Objective.CUT)
    loaded = solver.graph_from_file(path, settings)
    return int(loaded.partition(settings).cut())


if __name__ == "__main__":
    print(main(sys.argv[1], sys.argv[2], sys.argv[3], int(sys.argv[4])))
