"""Puts the native library, which the .NET SDK compiles from this checkout, into the wheel."""

import subprocess
import sysconfig
from pathlib import Path
from xml.etree import ElementTree

from setuptools import setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parent.parent


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        package = Path(self.build_lib, "phalanx").resolve()
        subprocess.run(["dotnet", "publish", ROOT / "src" / "Phalanx.Native", "--output", package], check=True)


setup(
    version=ElementTree.parse(ROOT / "Directory.Build.props").findtext(".//Version"),
    cmdclass={"build_py": BuildWithLibrary},
    # The wheel suits every Python 3, but only this platform.
    options={"bdist_wheel": {"plat_name": sysconfig.get_platform()}},
)
