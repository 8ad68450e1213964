"""JSON, with its faults named."""

import json
from pathlib import Path
from typing import Any

from dtop.errors import InputError


def parse_json(path: Path, text: str, what: str) -> Any:
    """`what` the file should be, for messages."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: "
            f"not {what}, since it is not valid JSON: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError(f"{path}: not {what}, since it is nested too deeply") from None
    except ValueError:
        raise InputError(f"{path}: not {what}, since a number has too many digits") from None
