"""Checks that relative links and anchors resolve in every Markdown file, and that the README lists every page."""

import os
import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from manual import blocks, files

# Code spans match first, so that brackets inside them are not taken for links.
LINK = re.compile(r"`[^`\n]*`|\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: +(\S+)", re.MULTILINE)


def links(page: Path) -> Iterator[tuple[int, Path, str]]:
    """The line, target and anchor of each relative link."""
    for block in blocks(page)[::2]:
        for match in LINK.finditer(block.text):
            link = match[1] or match[2]
            if link and not re.match(r"[a-z]+:", link):
                path, _, anchor = unquote(link).partition("#")
                target = Path(os.path.normpath(page.parent / path)) if path else page
                yield block.line + block.text.count("\n", 0, match.start()), target, anchor


def anchors(page: Path) -> set[str]:
    """The anchors that GitHub gives the headings."""
    headings = [text for block in blocks(page)[::2] for text in re.findall(r"^#+ +(.*?) *$", block.text, re.MULTILINE)]
    slugs = Counter(re.sub(r"\]\([^)]*\)|[^\w\- ]", "", text.lower()).replace(" ", "-") for text in headings)
    return {f"{slug}-{repeat}" if repeat else slug for slug, count in slugs.items() for repeat in range(count)}


def problems(tree: list[Path]) -> Iterator[str]:
    known = {*tree, *(folder for file in tree for folder in file.parents)}
    pages = [file for file in tree if file.suffix == ".md"]
    for page in pages:
        for line, target, anchor in links(page):
            if target not in known:
                yield f"{page}:{line}: there is no {target}."
            elif anchor and target in pages and anchor not in anchors(target):
                yield f"{page}:{line}: {target} has no heading #{anchor}."
    listed = {target for _, target, _ in links(Path("README.md"))}
    yield from (f"README.md: no link leads to {page}." for page in pages if page.parts[0] == "docs" and page not in listed)


if __name__ == "__main__":
    found = list(problems(files()))
    print("\n".join(found) or "All links resolve.")
    sys.exit(1 if found else 0)
