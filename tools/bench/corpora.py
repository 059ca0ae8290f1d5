"""Larger inputs for the text suite, made from a folder of posts."""

import random
import re
import string
from collections import Counter
from pathlib import Path

import texts

WORD = re.compile(r"([a-z]+)", re.IGNORECASE | re.ASCII)
# A word in fewer posts than this is rare.
COMMON_POSTS = 5


def read_posts(folder: Path) -> list[tuple[str, str]]:
    """The label and the text of each post, on one line, in a fixed random order."""
    posts = [(labels[0], " ".join(text.split())) for labels, text in zip(*texts.read(folder), strict=True)]
    random.Random(0).shuffle(posts)
    return posts


def write_labelled(folder: Path, target: Path, in_two_classes: bool) -> int:
    """In fastText's format. Two classes are the two halves of the sorted labels. Returns the number of classes."""
    posts = read_posts(folder)
    labels = sorted({label for label, _ in posts})
    classes = 2 if in_two_classes else len(labels)
    class_of = {label: place * classes // len(labels) for place, label in enumerate(labels)}
    target.write_text("".join(f"{texts.LABEL}{class_of[label]} {text}\n" for label, text in posts))
    return classes


def write_repeated(folder: Path, target: Path, size: int) -> int:
    """A post a line without its label, over and over, up to `size` bytes. Returns the number of lines."""
    posts = [f"{text}\n".encode() for _, text in read_posts(folder) if text]
    lines = 0
    with target.open("wb") as file:
        while file.tell() < size:
            file.write(posts[lines % len(posts)])
            lines += 1
    return lines


def respelling(copy: int) -> dict[int, int]:
    """Swaps the letters about, differently for each copy. The first copy keeps its spelling."""
    letters = list(string.ascii_lowercase)
    if copy > 0:
        random.Random(copy).shuffle(letters)
    swapped = "".join(letters)
    return str.maketrans(string.ascii_letters, swapped + swapped.upper())


def write_grown(folder: Path, target: Path, copies: int, is_sorted: bool) -> int:
    """Copies of the posts in fastText's format, each with rare words of its own. Returns the distinct words.

    Plain copies would add no term. Whole words are respelled, so their prefixes and pairs are new too.
    """
    posts = sorted(read_posts(folder)) if is_sorted else read_posts(folder)
    posts_with: Counter[str] = Counter()
    for _, text in posts:
        posts_with.update({word.lower() for word in WORD.findall(text)})
    rare = {word for word, count in posts_with.items() if count < COMMON_POSTS}
    tables = [respelling(copy) for copy in range(copies)]
    with target.open("w") as file:
        for label, text in posts:
            # The words are at the odd places.
            pieces = WORD.split(text)
            rare_words = {at: pieces[at] for at in range(1, len(pieces), 2) if pieces[at].lower() in rare}
            for table in tables:
                for at, word in rare_words.items():
                    pieces[at] = word.translate(table)
                file.write(f"{texts.LABEL}{label} {''.join(pieces)}\n")
    return len(posts_with.keys() | {word.translate(table) for word in rare for table in tables})
