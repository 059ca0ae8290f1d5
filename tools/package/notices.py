#!/usr/bin/env python3
"""Prints the licences of the code that the packages link. After a change of dependencies, run:

tools/package/notices.py > THIRD-PARTY-NOTICES
"""

import json
import re
import subprocess
from pathlib import Path

PACKAGES = ("irsmd", "irsmd-c", "irsmd-python")
TARGETS = ("x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu", "aarch64-apple-darwin", "x86_64-pc-windows-msvc")
NOTICE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
OPENING = """\
Third-party notices

irsmd links Rust's standard library (MIT, copyright The Rust Project Contributors) and the crates below. The C library
and the npm package link only a few of them. Where a crate offers MIT among other licences, we take MIT. irsmd's tables
of characters come from the Unicode Character Database."""


def cargo(*words: str) -> str:
    return subprocess.check_output(["cargo", *words, "--locked"], cwd=Path(__file__).parents[2], encoding="utf-8")


def linked() -> set[tuple[str, ...]]:
    """The name and version of each crate, as in ("serde", "v1.0.0")."""
    flags = [*(f"--package={name}" for name in PACKAGES), *(f"--target={target}" for target in TARGETS)]
    tree = cargo("tree", "--edges=normal,no-proc-macro", "--prefix=none", *flags)
    return {tuple(line.split()[:2]) for line in tree.splitlines()}


def notice_files(folder: Path, licence: str) -> list[Path]:
    """Those of C code within a crate too."""
    found = [path for path in sorted(folder.rglob("*")) if NOTICE.match(path.name) and path.suffix != ".rs"]
    files = [path for path in found if path.is_file()]
    if " AND " not in licence and any("MIT" in path.name.upper() for path in files):
        return [path for path in files if path.parent != folder or "APACHE" not in path.name.upper()]
    return files


def main() -> None:
    wanted = linked()
    # Equal texts are printed once, under all their crates.
    sections: dict[str, tuple[str, set[str]]] = {}

    def add(user: str, text: str) -> None:
        text = "\n".join(line.rstrip() for line in text.strip("\n").splitlines())
        sections.setdefault("".join(text.split()), (text, set()))[1].add(user)

    for crate in json.loads(cargo("metadata", "--format-version=1"))["packages"]:
        name, folder = crate["name"], Path(crate["manifest_path"]).parent
        if name == "unicode-ident":
            add("The Unicode Character Database (Unicode-3.0)", (folder / "LICENSE-UNICODE").read_text("utf-8"))
        if not crate["source"] or (name, f"v{crate['version']}") not in wanted:
            continue
        licence = crate["license"] or "see below"
        texts = [path.read_text("utf-8", "replace") for path in notice_files(folder, licence)]
        authors = ", ".join(author.split(" <")[0] for author in crate["authors"]) or "its contributors"
        for text in texts or [f"By {authors}. The crate has no licence file; see {crate['repository']}"]:
            add(f"{name} ({licence})", text)

    print(OPENING)
    for text, users in sections.values():
        print("", "=" * 80, *sorted(users), "-" * 80, text, sep="\n")


if __name__ == "__main__":
    main()
