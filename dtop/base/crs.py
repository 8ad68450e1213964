"""What is checked of any file's system of coordinates."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from dtop.errors import InputError, notify

if TYPE_CHECKING:
    from pyproj import Transformer

FAIR_ACCURACY = 5  # metres, of a change of datum
# Each has PROJ open a file, or a web address. Only the null grid of web maps is none.
NAMES_A_FILE = re.compile(
    r"grids(?!=@null[\s\"])|file\s*[\[(=]|init\s*=|model\s*=|PROJ-based|PROJ [a-z_]+\"", re.I
)


def check_definition(place: str, text: str) -> None:
    if NAMES_A_FILE.search(text):
        raise InputError(f"{place}: its crs names another file, which dtop will not open")


def review_datum(place: str, name: str, transformer: "Transformer") -> None:
    """Warn if the point that it last converted was not placed well."""
    from pyproj.exceptions import ProjError

    try:
        used = transformer.get_last_used_operation()
    except ProjError:  # it has only one, which changes no number and so was never run
        used = transformer
    if "ballpark" in used.description.lower():
        notify(f"{place}: the datum of {name} is not known. It may be 100 m off.")
    elif used.accuracy > FAIR_ACCURACY:
        notify(f"{place}: {name} is converted to within {used.accuracy:g} m only.")


@contextmanager
def offline() -> Iterator[None]:
    """With PROJ_NETWORK set, PROJ would fetch the grids of a change of datum."""
    from pyproj.network import is_network_enabled, set_network_enabled  # type: ignore[attr-defined]

    was_enabled = is_network_enabled()
    set_network_enabled(False)
    try:
        yield
    finally:
        set_network_enabled(was_enabled)
