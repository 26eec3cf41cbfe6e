"""Runs the code blocks of the given Markdown pages as they are printed, each page in an empty folder.

toml    Saved under the last `NAME.toml` in the text since the previous block.
sh      Each line is run by bash, and must exit with 0. `phalanx` is a published build; `dotnet` runs in a copy of the tree.
csharp  A page's blocks make one program, which is compiled and run when the page ends.
python  Run after the page's earlier ones, like a notebook's cell, in the virtual environment PHALANX_VENV that .ci/bindings makes.
text    Lines that the block before must print. Spacing may differ, and so may numbers, except whole percentages and counts.

A block with no language is an illustration. Any other language is an error, so that nothing goes unchecked by a slip.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from manual import ROOT, Block, blocks, files

RUN_ELSEWHERE = {"dotnet test": "the test step", "dotnet pack": "the install step", "dotnet tool install": "the install step"}

PROJECT = """<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <OutputType>Exe</OutputType>
    <TargetFramework>net10.0</TargetFramework>
    <ImplicitUsings>enable</ImplicitUsings>
    <Nullable>enable</Nullable>
    <TreatWarningsAsErrors>true</TreatWarningsAsErrors>
    <NuGetAudit>false</NuGetAudit>
  </PropertyGroup>
  <ItemGroup>
    <ProjectReference Include="../clone/src/Phalanx.Files/Phalanx.Files.csproj" />
  </ItemGroup>
</Project>
"""


def run(command: str, folder: Path, place: str) -> str:
    print(f"{place}: {command}")
    done = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", command],
        cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=600)
    if done.returncode != 0:
        sys.exit(f"{done.stdout}\n{place}: this exited with {done.returncode}.")
    return done.stdout


def run_line(command: str, folder: Path, place: str) -> str:
    for start, step in RUN_ELSEWHERE.items():
        if command.startswith(start):
            print(f"{place}: skipped, since {step} of .ci/run covers it: {command}")
            return ""
    return run(command, folder.parent / "clone" if command.startswith("dotnet ") else folder, place)


def run_python(code: str, folder: Path, place: str) -> str:
    if "PHALANX_VENV" not in os.environ:
        print(f"{place}: skipped, since PHALANX_VENV is not set, as it is by .ci/run.")
        return ""
    (folder / "snippet.py").write_text(code)
    return run('"$PHALANX_VENV/bin/python" snippet.py', folder, place)


def gist(line: str) -> str:
    """The line without the figures that vary with the processor."""
    return re.sub(r"\d+(\.\d+)?e-\d+|\d+\.\d+|\d+(?= s\b)", "#", " ".join(line.split()))


def expect(block: Block, output: str, page: Path) -> None:
    printed = {gist(line) for line in output.splitlines()}
    for number, line in enumerate(block.text.splitlines(), start=block.line):
        if line and gist(line) not in printed:
            sys.exit(f"{output}\n{page}:{number}: the output above has no line like: {line.strip()}")


def program(snippets: list[Block], page: Path) -> str:
    """C# wants the usings first and the classes last. Errors point into the page."""
    usings, statements, classes = [], [], []
    for block in snippets:
        part = statements
        for number, line in enumerate(block.text.splitlines(), start=block.line):
            part = classes if line.startswith("class ") else part
            (usings if re.fullmatch(r"using [\w.]+;", line) else part).append(f'#line {number} "{ROOT / page}"\n{line}\n')
    return "".join(usings + statements + classes)


def run_page(page: Path, folder: Path) -> None:
    folder.mkdir()
    parts = blocks(page)
    snippets, printed_by_snippets, cells = [], [], []
    output = None
    for prose, block in zip(parts[::2], parts[1::2]):
        if block.language == "toml":
            names = re.findall(r"`([\w-]+\.toml)`", prose.text) or sys.exit(f"{page}:{block.line}: the text names no file for this.")
            (folder / names[-1]).write_text(block.text)
        elif block.language == "sh":
            lines = enumerate(block.text.splitlines(), start=block.line)
            output = "".join(run_line(line, folder, f"{page}:{number}") for number, line in lines if line)
        elif block.language == "python":
            cells.append(block.text)
            output = run_python("".join(cells), folder, f"{page}:{block.line}")
        elif block.language == "csharp":
            snippets.append(block)
            output = None
        elif block.language == "text" and output is None:
            printed_by_snippets.append(block)
        elif block.language == "text":
            expect(block, output, page)
        elif block.language:
            sys.exit(f"{page}:{block.line}: there is no way to check a block of {block.language}.")

    output = ""
    if snippets:
        (folder / "Snippets.csproj").write_text(PROJECT)
        (folder / "Program.cs").write_text(program(snippets, page))
        output = run("dotnet run -c Release", folder, f"{page}, C#")
        print(output, end="")
    for block in printed_by_snippets:
        expect(block, output, page)


def main(pages: list[str]) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        for file in files():
            (scratch / "clone" / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / file, scratch / "clone" / file)

        # Other steps run the analyzers and the ahead-of-time compiler, which would take most of the time here.
        os.environ["RunAnalyzers"] = "false"
        run("dotnet publish src/Phalanx.Cli -c Release -o ../bin -p:PublishReadyToRun=false", scratch / "clone", "setup")
        (scratch / "bin" / "phalanx").symlink_to("Phalanx.Cli")
        os.environ["PATH"] = f"{scratch / 'bin'}{os.pathsep}{os.environ['PATH']}"
        for index, page in enumerate(pages):
            run_page(Path(page), scratch / f"page-{index}")
    print("All snippets ran.")


if __name__ == "__main__":
    main(sys.argv[1:])
