"""Finds the repository's files, and splits Markdown into prose and fenced code."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Block:
    language: str | None  # None for prose
    line: int
    text: str = ""


def files() -> list[Path]:
    """What a clone would hold if the working tree were committed, relative to the root."""
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.check_output(command, cwd=ROOT, text=True).split("\0")
    return [Path(name) for name in names if (ROOT / name).is_file()]


def blocks(page: Path) -> list[Block]:
    """Prose and code in turn, starting with prose."""
    found = [Block(None, 1)]
    for number, line in enumerate((ROOT / page).read_text().splitlines(), start=1):
        if line.lstrip().startswith("```"):
            found.append(Block(line.strip("` ") if found[-1].language is None else None, number + 1))
        else:
            found[-1].text += line + "\n"
    if found[-1].language is not None:
        raise SystemExit(f"{page}:{found[-1].line - 1}: this code block is never closed.")
    return found
