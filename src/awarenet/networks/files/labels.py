"""From the ids in a file to the labels and the order of nodes."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import filterfalse

import numpy as np
from numpy.typing import NDArray

from awarenet.networks.files.cells import clean_label, shown
from awarenet.networks.network import check_size
from awarenet.support.errors import AwarenetError

# A larger count must be backed by a byte of file per node, so that a header cannot fill memory.
FREELY_DECLARED_NODES = 2_000_000
_MOST_LABELS_COMPARED = 200_000

_INTEGER = re.compile(r"-?[0-9]{1,40}")
# As pandas, NumPy and R write integers that have passed through floating point.
_FLOATED = re.compile(r"-?[0-9]{1,18}\.0+|-?[0-9](\.[0-9]{1,30})?[eE]\+[01][0-9]")


def number_nodes(ids: Sequence[str]) -> tuple[NDArray[np.uint32], list[str]]:
    """The node of each id, and the nodes' labels.

    Labels are sorted, integers by value, so that reordering a file's rows changes nothing.
    """
    labels = [clean_label(cell) for cell in ids]
    if all(map(_FLOATED.fullmatch, filterfalse(_INTEGER.fullmatch, labels))):
        labels = [as_integer(label) for label in labels]
    names = sorted(dict.fromkeys(labels))
    if all(map(_INTEGER.fullmatch, names)):
        names.sort(key=int)
    if names == labels:
        return np.arange(len(names), dtype=np.uint32), names
    index = {name: i for i, name in enumerate(names)}
    return np.fromiter(map(index.__getitem__, labels), np.uint32, len(labels)), names


def as_integer(label: str) -> str:
    """`7` for `7.0` and `100000` for `1e+05`. Any other label, such as `007`, stays as it is."""
    if _FLOATED.fullmatch(label) and (value := Decimal(label)) == int(value):
        return str(int(value))
    return label


def choose_labels(
    attributes: Mapping[str, Sequence[str]], ids: Sequence[str]
) -> tuple[list[str], list[str]]:
    """The first attribute that tells all nodes apart, or else their ids; and a note of which."""
    notes = []
    for attribute, values in attributes.items():
        labels = [clean_label(value) or id_ for value, id_ in zip(values, ids, strict=True)]
        if len(set(labels)) == len(labels):
            return labels, [f"labelled nodes by their {attribute}"]
        notes = [f"labelled nodes by their id, as some share a {attribute}"]
    return list(ids), notes


def check_declared(n_nodes: int, n_edges: int, content: bytes) -> None:
    """Refuse the counts in a header if they are beyond the limits, or out of all proportion."""
    check_size(n_nodes, n_edges)
    if n_nodes > max(FREELY_DECLARED_NODES, len(content)):
        raise AwarenetError(
            f"{n_nodes:,} nodes is over the limit of {FREELY_DECLARED_NODES:,} "
            f"for a file of only {len(content):,} bytes"
        )


def odd_label_notes(labels: Sequence[str]) -> list[str]:
    """A warning about labels that may be slips: a word among numbers, or a name typed two ways."""
    if len(labels) > _MOST_LABELS_COMPARED:
        return []
    odd = [label for label in labels if not _INTEGER.fullmatch(label)]
    if 0 < len(odd) <= len(labels) / 5:
        return [f"kept labels that are not integers, such as {shown(odd[0])}: {len(odd):,}"]
    seen: dict[str, str] = {}
    for label in odd:
        first = seen.setdefault(unicodedata.normalize("NFKC", label).casefold().rstrip("."), label)
        if first != label:
            return [f"kept {shown(first)} and {shown(label)} as different nodes"]
    return []
