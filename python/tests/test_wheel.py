import importlib.metadata
import re
from pathlib import Path

import phalanx


def test_the_wheel_states_its_glibc_and_its_types():
    package, wheel = Path(phalanx.__file__).parent, importlib.metadata.distribution("phalanx").read_text("WHEEL")
    needed = max(map(int, re.findall(rb"GLIBC_2\.(\d+)", (package / "libphalanx.so").read_bytes())))
    assert "Root-Is-Purelib: false" in wheel
    assert f"Tag: py3-none-manylinux_2_{needed}_" in wheel
    assert (package / "py.typed").exists()
