"""Values computed without symrisk."""

import json
from functools import cache
from pathlib import Path


@cache
def load(name):
    return json.loads((Path(__file__).parent / f"{name}.json").read_text(encoding="utf-8"))
