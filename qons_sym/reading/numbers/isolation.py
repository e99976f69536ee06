"""Reading .mat and HDF5 files in a process of their own, since a damaged one can crash or hang the libraries' C code.

The child is this module. It takes the file on stdin, and answers with a line of JSON and then the array as .npy.
"""

import io
import json
import os
import subprocess
import sys
from typing import Literal

import numpy as np

from ...errors import LimitError, ParseError, QonsError
from ...runtime.size_limits import limits, overrides
from .choice import chosen
from .foreign import reading
from .hdf5 import dataset_items
from .matlab import variable_items
from .table import Stored

Format = Literal[".mat", "HDF5"]

_SECONDS, _BYTES_A_SECOND = 30, 1 << 18  # Far slower than a sound file is read.


def chosen_here(format: Format, data: bytes, key: str | None) -> Stored:
    stored = chosen(variable_items(data) if format == ".mat" else dataset_items(data), key)
    assert isinstance(stored, Stored)
    return stored


def chosen_apart(format: Format, data: bytes, key: str | None) -> Stored:
    command = [sys.executable, "-P", "-m", __name__, json.dumps([format, key, overrides()])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    seconds = _SECONDS + len(data) / _BYTES_A_SECOND
    try:
        child = subprocess.run(command, input=data, capture_output=True, env=environment, timeout=seconds, check=True)
    except subprocess.SubprocessError:
        raise ParseError(
            f"The {format} file crashed or stalled its library, and may be damaged; save it again."
        ) from None
    except OSError as error:
        raise ParseError(f"Cannot start Python to read the {format} file: {error.strerror}.") from None
    answer = io.BytesIO(child.stdout)
    facts = json.loads(answer.readline())
    if "error" in facts:
        raise (LimitError if facts["is_limit"] else ParseError)(facts["error"])
    return Stored(np.load(answer, allow_pickle=False), facts["origin"], facts["is_matrix"], facts["column"])


def _answer() -> None:
    format, key, changed_limits = json.loads(sys.argv[1])
    array = io.BytesIO()
    try:
        with limits(**changed_limits), reading(f"the {format} file"):
            stored = chosen_here(format, sys.stdin.buffer.read(), key)
            np.save(array, stored.array, allow_pickle=False)
        facts = {"origin": stored.origin, "is_matrix": stored.is_matrix, "column": stored.asked_column}
    except QonsError as error:
        facts = {"error": str(error), "is_limit": isinstance(error, LimitError)}
    sys.stdout.buffer.writelines([json.dumps(facts).encode(), b"\n", array.getvalue()])


if __name__ == "__main__":
    _answer()
