"""Yield and throughput of the mosquito trees on the simulator, averaged over seeds.

python benchmarks/mosquito_yield.py [TREE ...] [--mosquitoes N] [--seeds N] [--set DEVICE.OPTION=NUMBER]
"""

from __future__ import annotations

import argparse
import time
from statistics import mean

import labtree


def measure(tree: str, settings: dict[str, float], seed: int) -> dict[str, float]:
    started = time.perf_counter()
    result = labtree.run(tree, set=settings, seed=seed)
    seconds = time.perf_counter() - started
    if result.status != "success":
        raise SystemExit(f"{tree}, seed {seed}: {result.status}: {result.failure}")
    return {**result.metrics, "elapsed": result.elapsed, "seconds": seconds}


def summarise(runs: list[dict[str, float]]) -> dict[str, str]:
    def total(name: str) -> float:
        return sum(run[name] for run in runs)

    def share(name: str) -> str:
        return f"{total(name) / total('mosquitoes'):.1%}"

    yields = [run["glands"] / run["mosquitoes"] for run in runs]
    return {
        **{name: share(name) for name in ("picked", "placed", "decapitated", "squeezed")},
        "yield": share("glands"),
        "yield, worst to best seed": f"{min(yields):.1%} to {max(yields):.1%}",
        "seconds a mosquito": f"{total('elapsed') / total('mosquitoes'):.2f}",
        "glands an hour": f"{mean(run['glands_per_hour'] for run in runs):.1f}",
        "violations": f"{total('violations'):.0f}",
        "slowest run": f"{max(run['seconds'] for run in runs):.1f} s",
        "times real time": f"{total('elapsed') / total('seconds'):,.0f}",
    }


def setting(text: str) -> tuple[str, float]:
    name, _, number = text.partition("=")
    return name, float(number)


def count(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("trees", nargs="*", default=["mosquito-paper", "mosquito"])
    parser.add_argument("--mosquitoes", type=count, default=2000)
    parser.add_argument("--seeds", type=count, default=5)
    parser.add_argument("--set", type=setting, action="append", default=[], metavar="DEVICE.OPTION=NUMBER")
    arguments = parser.parse_args()
    settings = {"mosquitoes": arguments.mosquitoes, **dict(arguments.set)}

    columns, rates = [], []
    for tree in arguments.trees:
        runs = [measure(tree, settings, seed) for seed in range(arguments.seeds)]
        rates.append(mean(run["glands_per_hour"] for run in runs))
        gain = f"{rates[-1] / rates[0]:.2f}" if rates[0] else "-"
        columns.append({"simulated": tree, **summarise(runs), "gain in glands an hour": gain})
    for row in columns[0]:
        print(f"{row:<26}" + "".join(f"{column[row]:>18}" for column in columns))


if __name__ == "__main__":
    main()
