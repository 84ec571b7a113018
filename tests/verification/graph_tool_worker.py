"""Discrete SEIR in graph-tool: a network on the first line of input, then one order per line."""

import json
import sys
from time import process_time

import graph_tool
import numpy as np
from graph_tool.dynamics import SIRState

SUSCEPTIBLE, INFECTED, RECOVERED = range(3)
STEPS_BETWEEN_LOOKS = 8


def realize(graph, rng, rates, n_seeds, max_time):
    start = graph.new_vp("int32_t")
    start.a[rng.choice(graph.num_vertices(), n_seeds, replace=False)] = INFECTED
    process = SIRState(graph, exposed=True, s=start, **rates)
    for done in range(0, max_time, STEPS_BETWEEN_LOOKS):
        process.iterate_sync(niter=min(STEPS_BETWEEN_LOOKS, max_time - done))
        state = process.get_state().a
        if ((state == SUSCEPTIBLE) | (state == RECOVERED)).all():
            break
    return float((state == RECOVERED).mean())


if __name__ == "__main__":
    given = json.loads(sys.stdin.readline())
    graph, rng = graph_tool.Graph(directed=False), np.random.default_rng(given["seed"])
    graph.add_vertex(given["n_nodes"])
    graph.add_edge_list(np.array(given["edges"]))
    graph_tool.seed_rng(given["seed"])
    for line in sys.stdin:
        order, started = json.loads(line), process_time()
        shares = [realize(graph, rng, **order) for _ in range(order.pop("count"))]
        print(json.dumps([shares, process_time() - started]), flush=True)
