"""Exact outcome distributions, from the Markov chain over all states of a tiny network."""

from collections import Counter
from itertools import combinations, product
from math import prod

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply


def seeded(n_nodes, letter, settings):
    """The equally likely initial states."""
    named = settings.initial_nodes
    choices = (
        [set(map(int, named))] if named else combinations(range(n_nodes), settings.initial_count)
    )
    return ["".join(letter if i in seeds else "S" for i in range(n_nodes)) for seeds in choices]


def _explore(starts, successors):
    """The reachable states, the weights from each (column) to each (row), and the start."""
    states, index, entries = list(starts), {state: i for i, state in enumerate(starts)}, []
    for column, state in enumerate(states):
        for new, weight in successors(state):
            if new not in index:
                index[new] = len(states)
                states.append(new)
            entries.append((weight, index[new], column))
    weights, rows, columns = zip(*entries, strict=True)
    matrix = sparse.csr_array((weights, (rows, columns)), shape=(len(states),) * 2, dtype=float)
    return states, matrix, (np.arange(len(states)) < len(starts)) / len(starts)


def discrete_outcomes(rule, starts, has_ended, counted, cap):
    """Chances of (nodes in the state `counted`, time, capped) under synchronous updates."""

    def successors(state):
        options = [
            [option for option in ((old, 1 - chance), (new, chance)) if option[1]]
            for old, (new, chance) in zip(state, rule(state), strict=True)
        ]
        for choice in product(*options):
            yield "".join(letter for letter, _ in choice), prod(chance for _, chance in choice)

    states, step, chances = _explore(starts, successors)
    ended, outcomes = np.array([has_ended(state) for state in states]), Counter()
    for t in range(cap + 1):
        for i in np.flatnonzero(chances * (ended | (t == cap))):
            outcomes[states[i].count(counted), t, not ended[i]] += chances[i]
        chances = step @ (chances * ~ended)
    return outcomes


def _generator(rule, starts):
    def successors(state):
        moves = rule(state)
        yield state, -sum(rate for *_, rate in moves)
        for node, letter, rate in moves:
            yield state[:node] + letter + state[node + 1 :], rate

    return _explore(starts, successors)


def continuous_outcomes(rule, starts, letters, bin_ends):
    """Chances of (nodes per state…, the end time's bin, capped). The last bin ends at the cap."""
    states, generator, chances = _generator(rule, starts)
    ended, outcomes, earlier = generator.diagonal() == 0, Counter(), np.zeros(len(states))
    for number, width in enumerate(np.diff(bin_ends, prepend=0)):
        chances = expm_multiply(generator * width, chances)
        for i in np.flatnonzero(ended | (number == len(bin_ends) - 1)):
            counts = (states[i].count(letter) for letter in letters)
            outcomes[*counts, number, not ended[i]] += chances[i] - earlier[i]
        earlier = chances * ended
    return outcomes


def mean_shares(rule, starts, letters, t):
    states, generator, chances = _generator(rule, starts)
    return expm_multiply(generator * t, chances) @ shares(states, letters)


def shares(states, letters):
    return np.array([[state.count(letter) / len(state) for letter in letters] for state in states])


def quasi_stationary(rule, starts, infected):
    """The states with an infected node, and the leading eigenvector of the generator on them."""
    states, generator, _ = _generator(rule, starts)
    alive = [i for i, state in enumerate(states) if set(state) & set(infected)]
    values, vectors = np.linalg.eig(generator.toarray()[np.ix_(alive, alive)])
    leading = vectors[:, values.real.argmax()].real
    return [states[i] for i in alive], leading / leading.sum()
