"""The same models in simulators that others wrote. The benchmarks time these very calls."""

import json
import os
import subprocess
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np

# pip cannot install graph-tool, so it runs in the Python that the system package serves.
SYSTEM_PYTHON = "/usr/bin/python3"
NO_GRAPH_TOOL = f"{SYSTEM_PYTHON} cannot import graph_tool (Debian: python3-graph-tool)"


def eon(model, network, n_seeds, max_time, seed):
    """A function that runs one realization, and returns each state's share and the last time."""
    import EoN
    import networkx as nx

    graph, rng = nx.empty_graph(network.n_nodes), np.random.default_rng(seed)
    graph.add_edges_from(network.edges.tolist())
    letters = {"sir": "SIR", "sis": "SI", "sauir": "SAUIR", "sauis": "SAUI"}[model.name]
    spontaneous, induced = nx.DiGraph(), nx.DiGraph()
    if "U" in letters:
        spontaneous.add_edge("U", "I", rate=model.delta)
        spontaneous.add_edge("I", "R" if "R" in letters else "S", rate=model.mu)
        induced.add_edge(("I", "S"), ("I", "A"), rate=model.beta_f)
        for source in "UI":
            induced.add_edge((source, "S"), (source, "U"), rate=model.beta)
            induced.add_edge((source, "A"), (source, "U"), rate=model.gamma * model.beta)

    def run():
        seeds = rng.choice(network.n_nodes, n_seeds, replace=False).tolist()
        if "U" in letters:
            start = dict.fromkeys(graph, "S") | dict.fromkeys(seeds, "U")
            times, *counts = EoN.fast_simple_contagion(
                graph, spontaneous, induced, start, tuple(letters), tmax=max_time, rng=rng
            )
        else:
            routine = EoN.fast_SIR if "R" in letters else EoN.fast_SIS
            times, *counts = routine(graph, model.beta, model.mu, seeds, tmax=max_time, rng=rng)
        ends = (count[-1] / network.n_nodes for count in counts)
        return dict(zip(letters, ends, strict=True)) | {"time": times[-1]}

    return run


@cache
def has_graph_tool():
    if not Path(SYSTEM_PYTHON).exists():
        return False
    probe = subprocess.run([SYSTEM_PYTHON, "-c", "import graph_tool"], capture_output=True)
    return probe.returncode == 0


@contextmanager
def graph_tool_seir(network, seed):
    """Yields a function that returns some realizations' recovered shares, and their CPU time."""
    command = [SYSTEM_PYTHON, "-I", str(Path(__file__).with_name("graph_tool_worker.py"))]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=os.environ | {"OMP_NUM_THREADS": "1"}, **pipes) as worker:

        def send(**message):
            print(json.dumps(message), file=worker.stdin, flush=True)

        def run(model, n_seeds, max_time, count):
            rates = {"beta": model.beta, "epsilon": model.delta, "gamma": model.mu}
            send(rates=rates, n_seeds=n_seeds, max_time=max_time, count=count)
            return json.loads(worker.stdout.readline())

        send(n_nodes=network.n_nodes, edges=network.edges.tolist(), seed=seed)
        yield run
