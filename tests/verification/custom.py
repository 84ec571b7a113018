"""Models that a user might define, each with its rates written out a second time."""

import awarenet as an


def _model(states, prevalence, *rules):
    transitions = [
        {"from": pair[0], "to": pair[1], "rate": rate, "by": list("".join(by))}
        for pair, rate, *by in rules
    ]
    return an.Compartments(
        states=list(states), transitions=transitions, seed_state="I", prevalence=list(prevalence)
    )


# Each holds a model, its prevalence, and its rates in the form that `equations.continuous` takes.
CUSTOM = {
    "SI": (_model("SI", "I", ("SI", 0.7, "I")), "I", lambda near: {"SI": 0.7 * near("I")}),
    "branching": (
        _model(
            "SIMR",
            "IM",
            ("SI", 0.8, "I"),
            ("SM", 0.5, "IM"),
            ("SI", 0.1, "M"),
            ("IR", 0.6),
            ("IS", 0.3),
            ("MS", 1.1),
        ),
        "IM",
        lambda near: {
            "SI": 0.8 * near("I") + 0.1 * near("M"),
            "SM": 0.5 * near("IM"),
            "IR": 0.6,
            "IS": 0.3,
            "MS": 1.1,
        },
    ),
    "active first state": (
        _model(
            "SVI", "I", ("SV", 0.3), ("SI", 0.05), ("SI", 1, "I"), ("IV", 0.4), ("IS", 0.5, "S")
        ),
        "I",
        lambda near: {"SV": 0.3, "SI": 0.05 + near("I"), "IV": 0.4, "IS": 0.5 * near("S")},
    ),
    "rumour": (
        _model("SIR", "R", ("SI", 1, "I"), ("IR", 0.8, "IR")),
        "R",
        lambda near: {"SI": near("I"), "IR": 0.8 * near("IR")},
    ),
    "stiff": (
        _model("SEIR", "R", ("SE", 0.9, "I"), ("EI", 300), ("IR", 0.5)),
        "R",
        lambda near: {"SE": 0.9 * near("I"), "EI": 300, "IR": 0.5},
    ),
}
