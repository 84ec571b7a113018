"""Models that a user might define, each with its rates written out a second time."""

import awarenet as an


def table(states, prevalence, *rules, seed="I", **parameters):
    """Each state is one letter, and a rule is ("SI", rate) or ("SI", rate, the states by)."""
    transitions = [
        {"from": pair[0], "to": pair[1], "rate": rate, "by": list("".join(by))}
        for pair, rate, *by in rules
    ]
    return an.Compartments(
        states=list(states),
        transitions=transitions,
        seed_state=seed,
        prevalence=list(prevalence),
        parameters=parameters,
    )


# Each holds a model, its prevalence, and its rates in the form that `equations.continuous` takes.
CUSTOM = {
    "SI": (table("SI", "I", ("SI", 0.7, "I")), "I", lambda near: {"SI": 0.7 * near("I")}),
    "branching": (
        table(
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
        table("SVI", "I", ("SV", 0.3), ("SI", 0.05), ("SI", 1, "I"), ("IV", 0.4), ("IS", 0.5, "S")),
        "I",
        lambda near: {"SV": 0.3, "SI": 0.05 + near("I"), "IV": 0.4, "IS": 0.5 * near("S")},
    ),
    "rumour": (
        table("SIR", "R", ("SI", 1, "I"), ("IR", 0.8, "IR")),
        "R",
        lambda near: {"SI": near("I"), "IR": 0.8 * near("IR")},
    ),
    "stiff": (
        table("SEIR", "R", ("SE", 0.9, "I"), ("EI", 300), ("IR", 0.5)),
        "R",
        lambda near: {"SE": 0.9 * near("I"), "EI": 300, "IR": 0.5},
    ),
}
