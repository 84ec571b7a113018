"""The one error that users are meant to see, and help in wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class AwarenetError(ValueError):
    """Bad input. The message names the file, the place and the cause, and needs no traceback."""


def suggest(word: object, known: Iterable[object], shown: int = 20) -> str:
    """The close of a message about an unknown word: the likely one, or else the choices."""
    choices = [str(choice) for choice in known]
    if close := get_close_matches(str(word), choices, n=1):
        return f"did you mean {close[0]!r}?"
    if not choices:
        return "there are none"
    return f"choose from {', '.join(choices[:shown])}{', ...' if len(choices) > shown else ''}"
