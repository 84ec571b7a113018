"""One compiled step of message passing. Entry e of node i's row belongs to its edge with j."""

import math

from awarenet.compiling import entry_point
from awarenet.models.request import Floats, Nodes
from awarenet.rng import u64


@entry_point
def count_infected(
    offsets: Nodes, incoming: Floats, decay: Floats, m: Floats, log_willing: Floats
) -> None:
    """From θ_{j→i} and ln(1 - α_i): m by Eq. 8, and ln (1 - α_i)^m."""
    for i in range(len(decay)):
        total = 1.0
        for e in range(u64(offsets[i]), u64(offsets[i + 1])):
            total += incoming[e]
        for e in range(u64(offsets[i]), u64(offsets[i + 1])):
            m[e] = total - incoming[e]
            log_willing[e] = decay[i] * m[e]


@entry_point
def update(
    offsets: Nodes,
    reverse: Nodes,
    numbers: tuple[float, float, float, float],
    m: Floats,
    willing: Floats,
    gift: Floats,
    incoming: Floats,
    outgoing: Floats,
    rho: Floats,
) -> float:
    """Advance θ and ρ by one step, and return the mean change of ρ_i. Uses up `willing`."""
    beta, c, q0, log_stay_per_unit = numbers
    escape = willing
    for e in range(len(m)):
        gift[e] = (1 - outgoing[e]) * q0 * willing[e] / m[e]  # a term of Eq. 7, for j
    for e in range(len(m)):
        risk = beta * (c + (1 - c) * q0 * escape[e])  # Eq. 6
        escape[e] = max(1 - risk * incoming[e], 1e-12)

    change = 0.0
    for i in range(len(rho)):
        spared, received = 1.0, 0.0
        for e in range(u64(offsets[i]), u64(offsets[i + 1])):
            spared *= escape[e]  # Eq. 10
            received += gift[reverse[e]]  # Eq. 7
        stays = math.exp(log_stay_per_unit * received)  # Eq. 1
        new = (1 - rho[i]) * (1 - spared) + stays * rho[i]  # Eq. 9
        change += abs(new - rho[i])
        rho[i] = new
        for e in range(u64(offsets[i]), u64(offsets[i + 1])):
            outgoing[e] = (1 - outgoing[e]) * (1 - spared / escape[e]) + stays * outgoing[e]  # 11
    for e in range(len(m)):
        incoming[e] = outgoing[reverse[e]]
    return change / len(rho)
