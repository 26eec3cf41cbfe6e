"""Puts the native library, which the .NET SDK compiles from this checkout, into the wheel."""

import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parent.parent


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        package = Path(self.build_lib, "phalanx").resolve()
        subprocess.run(["dotnet", "publish", ROOT / "src" / "Phalanx.Native", "--output", package], check=True)


class WithLibrary(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class PlatformWheel(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        """The wheel suits every Python 3, but only this platform; on Linux, from the newest glibc that the library names."""
        platform = super().get_tag()[2]
        library = Path(self.get_finalized_command("build_py").build_lib, "phalanx", "libphalanx.so")
        minors = re.findall(rb"\0GLIBC_2\.(\d+)", library.read_bytes()) if library.exists() else []
        return "py3", "none", platform.replace("linux", f"manylinux_2_{max(map(int, minors))}", 1) if minors else platform


setup(
    version=ElementTree.parse(ROOT / "Directory.Build.props").findtext(".//Version"),
    distclass=WithLibrary,
    cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": PlatformWheel},
)
