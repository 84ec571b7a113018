"""The models' rules, from their papers. A state is a string with one letter per node.

A discrete rule gives each node's next letter and the chance of moving to it. A continuous rule
lists (node, next letter, rate). A `mistake` names a wrong reading that the tests must detect.
"""

import numpy as np

from tests.verification.graphs import neighbours_of


def _count(state, nodes, letters):
    return sum(state[node] in letters for node in nodes)


def rsis(model, network, mistake=None):
    """Eqs. 1 and 3-6 of Chen et al., Complexity 2020, 3256415."""
    around = neighbours_of(network)
    alpha = np.broadcast_to(model.alpha, network.n_nodes)
    if mistake == "one alpha for all":
        alpha = np.full(network.n_nodes, alpha.mean())
    donation = model.donation or (lambda m, alpha: model.q0 * (1 - alpha) ** m)
    c = 0 if mistake == "perfect protection" else model.c

    def rule(state):
        m = [_count(state, nodes, "I") for nodes in around]
        q = [donation(m_i, alpha_i) for m_i, alpha_i in zip(m, alpha, strict=True)]
        shares = [1] * len(m) if mistake == "undivided gifts" else m
        moves = []
        for i, letter in enumerate(state):
            if letter == "S":
                b = q[i] * model.beta + (1 - q[i]) * c * model.beta
                is_linear = mistake == "linear infection"
                moves.append(("I", min(1, b * m[i]) if is_linear else 1 - (1 - b) ** m[i]))
            else:
                used = model.epsilon * sum(q[j] / shares[j] for j in around[i] if state[j] == "S")
                is_linear = mistake == "linear recovery"
                cure = min(1, model.mu * used) if is_linear else 1 - (1 - model.mu) ** used
                moves.append(("S", cure))
        return moves

    return rule


def rseir(model, network, mistake=None):
    """Eqs. 1-5 of Chen et al., Complexity 2020, 8861493."""
    around = neighbours_of(network)
    givers = "SER" if mistake == "all but the infected give" else "S"

    def rule(state):
        m = [_count(state, nodes, "I") for nodes in around]
        cases = state.count("I") / (len(state) if mistake == "cases as a fraction" else 1)
        own = mistake != "no +1 in awareness"
        s = [(1 - model.alpha) ** (m_i + model.eta * cases + own) for m_i in m]
        moves = []
        for i, letter in enumerate(state):
            if letter == "S":
                b, is_linear = model.beta * s[i], mistake == "linear infection"
                moves.append(("E", min(1, b * m[i]) if is_linear else 1 - (1 - b) ** m[i]))
            elif letter == "I":
                omega = sum(model.q0 * s[j] / m[j] for j in around[i] if state[j] in givers)
                unaided = mistake != "no +1 in recovery"
                moves.append(("R", 1 - (1 - model.mu) ** (model.epsilon * omega + unaided)))
            else:
                moves.append(("I", model.delta) if letter == "E" else ("R", 0))
        return moves

    return rule


def continuous(network, rates):
    """`rates(near)` maps pairs such as "SI" to rates; `near(letters)` counts such neighbours."""
    around = neighbours_of(network)

    def rule(state):
        return [
            (i, new, rate)
            for i, nodes in enumerate(around)
            for (old, new), rate in rates(lambda of, at=nodes: _count(state, at, of)).items()
            if old == state[i] and rate
        ]

    return rule


def asymptomatic(model, recovered, mistake=None):
    """Fig. 1 of Zhang et al., arXiv:1608.04049. `recovered` is S for SAUIS and R for SAUIR."""
    alarming = "UI" if mistake == "hidden cases alarm" else "I"
    infectious = "I" if mistake == "hidden cases spare the aware" else "UI"
    most = 1 if mistake == "one neighbour is as bad as many" else np.inf
    return lambda near: {
        "SU": model.beta * min(near("UI"), most),
        "SA": model.beta_f * near(alarming),
        "AU": model.gamma * model.beta * near(infectious),
        "UI": model.delta,
        "I" + recovered: model.mu,
    }
