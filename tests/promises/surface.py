"""Lists what a program can rely on in whichever awarenet is imported, one promise to a line.

To record a release, run this file with that release installed, into a file beside it.
"""

import inspect

import typer.main

import awarenet as an
from awarenet.cli.main import app

# What a page of the manual has named. Other attributes of these classes are private.
NAMED = {
    "Network": "n_nodes n_edges degrees edges labels notes from_graph "
    "edge_weights directed incoming",
    "Contacts": "from_table aggregate at n_contacts span",
    "Multiplex": "layers",
}
RESULTS = ("Threshold", "Scaling", "Hysteresis")


def parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            continue
        if parameter.kind != parameter.KEYWORD_ONLY:
            yield f"{name} takes {parameter.name} in place {place}"
        if parameter.default is parameter.empty:
            yield f"{name} takes {parameter.name}"
            yield f"{name} needs {parameter.name}"
        else:
            yield f"{name} takes {parameter.name}"
            yield f"{name} defaults {parameter.name} to {parameter.default!r}"


def keys(model):
    for name, field in model.model_fields.items():
        yield f"{model.__name__} takes {name}"
        if field.is_required():
            yield f"{model.__name__} needs {name}"
        else:
            default = field.get_default(call_default_factory=True)
            yield f"{model.__name__} defaults {name} to {default!r}"


def members(kind):
    own = {*dir(kind), *(name for base in kind.__mro__ for name in inspect.get_annotations(base))}
    named = own if kind.__name__ in RESULTS else NAMED.get(kind.__name__, "").split()
    for name in own.intersection(named) - {*dir(tuple)}:
        if not name.startswith("_"):
            yield f"{kind.__name__} has {name}"
            if callable(member := getattr(kind, name, None)):
                yield from parameters(f"{kind.__name__}.{name}", member)


def commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"awarenet {name} exists"
        for parameter in command.params:
            flags = [flag for flag in parameter.opts if flag.startswith("-")]
            yield from (f"awarenet {name} takes {flag}" for flag in flags)
            if parameter.required:
                yield f"awarenet {name} needs {flags[0] if flags else parameter.name}"


def surface():
    lines = set(commands())
    for name in an.__all__:
        lines.add(f"{name} exists")
        thing = getattr(an, name)
        if inspect.isfunction(thing):
            lines.update(parameters(name, thing))
        elif inspect.isclass(thing):
            lines.update(keys(thing) if hasattr(thing, "model_fields") else members(thing))
    return lines


if __name__ == "__main__":
    print("\n".join(sorted(surface())))
