"""How much faster than real time the mosquito line is simulated."""

import labtree
from engine_measures import best_of, cpu_seconds, succeed


def cost_of_a_second():
    run, results = labtree.load("mosquito", set={"mosquitoes": 300}), []
    return cpu_seconds(lambda: results.append(succeed(run))) / results[0].elapsed


def measure(folder):
    [cost] = best_of(5, cost_of_a_second)
    yield "Simulated mosquito line", f"{1 / cost:,.0f} times real time", "3,000"
