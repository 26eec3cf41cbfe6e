"""The packages that only some functions need."""

import importlib
from types import ModuleType


def need(module: str, user: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as lack:
        package = module.partition(".")[0]
        if (lack.name or "").partition(".")[0] != package:
            raise
        raise ModuleNotFoundError(f"{user} needs {package}: pip install {package}", name=package) from None
