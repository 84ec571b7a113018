import math
from itertools import islice

import numpy as np
import pytest

import awarenet as an
from awarenet.models.settings import RunSettings
from awarenet.theory import gdmp
from tests.verification.graphs import EDGELESS, with_isolated_nodes


def literal(model, network, start):
    """Eqs. 7-12 on dense matrices, with theta[j, i] the message from j to i."""
    a = np.zeros((network.n_nodes,) * 2)
    a[*network.edges.T] = a[*network.edges.T[::-1]] = 1
    alpha, others = np.broadcast_to(model.alpha, len(a)), ~np.eye(len(a), dtype=bool)
    theta, rho = start * a, np.full(len(a), start)
    while True:
        m = 1 + theta.T @ others  # m[j, i]: at j, given that i is infected
        q = model.q0 * (1 - alpha[:, None]) ** m
        omega = (a * (1 - theta) * q / m).sum(axis=0)
        r = 1 - (1 - model.mu) ** (model.epsilon * omega)
        spares = 1 - (q * model.beta + (1 - q) * model.c * model.beta) * theta.T
        phi = np.array([[np.prod(row[keep]) for keep in others] for row in spares])
        rho = (1 - rho) * (1 - spares.prod(axis=1)) + (1 - r) * rho
        theta = a * ((1 - theta) * (1 - phi) + (1 - r[:, None]) * theta)
        yield rho.mean()


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"alpha": np.linspace(0, 1, 22)},
        {"alpha": 0, "beta": 0.02},
        {"alpha": 1, "beta": 0.5},
        {"beta": 1, "c": 1},
        {"mu": 0},
    ],
)
def test_each_step_follows_the_equations(changes):
    network = with_isolated_nodes(an.erdos_renyi(20, 4, seed=1), 2)
    model = an.RSIS(beta=0.2, alpha=0.4, mu=0.3, c=0.1).replace(**changes)
    compiled = [rho for rho, _ in islice(gdmp.iterate(model, network, 0.15), 25)]
    assert compiled == pytest.approx(list(islice(literal(model, network, 0.15), 25)), rel=1e-9)


def test_the_threshold_separates_dying_out_from_taking_over():
    model, network = an.RSIS(beta=0, alpha=0.5), an.scale_free(300, 2.4, 8, seed=1)
    found, settings = an.theory_thresholds(model, network)["gdmp"], model.defaults()
    below, above = (
        gdmp.curve(model.replace(beta=found * f), network, settings) for f in (0.99, 1.01)
    )
    assert below["rho"] < 0.001 < 0.999 < above["rho"]
    assert not below["capped"] and not above["capped"]


def test_haste_gives_the_same_value_or_none(monkeypatch):
    monkeypatch.setattr(gdmp, "_QUICK_EDGE_STEPS", 0)  # as on a huge network
    network = an.scale_free(300, 2.4, 8, seed=1)
    for alpha in (0, 0.5, 0.9):
        model = an.RSIS(beta=0, alpha=alpha)
        arguments = model, network, model.defaults()
        assert gdmp.threshold_in_haste(*arguments) == gdmp.threshold(*arguments)
    assert math.isnan(gdmp.threshold(*arguments, steps=50))


def test_awareness_by_label_is_matched_to_the_nodes():
    network, alpha = an.scale_free(100, 2.4, 6, seed=1), np.linspace(0, 0.8, 100)
    by_label = an.RSIS(beta=0, alpha=dict(reversed(list(enumerate(alpha)))))
    in_order = an.theory_thresholds(by_label.replace(alpha=alpha), network)
    assert an.theory_thresholds(by_label, network) == in_order


def test_without_edges_there_is_no_threshold():
    settings = RunSettings(initial_fraction=0.1)
    assert math.isnan(gdmp.threshold(an.RSIS(beta=0, alpha=0.5), EDGELESS, settings))


def test_the_papers_theories_are_not_offered_for_another_donation_rule():
    model = an.RSIS(beta=0.1, alpha=0.5, donation=lambda m, alpha: 0.5)
    assert an.theory_thresholds(model, EDGELESS) == {}
