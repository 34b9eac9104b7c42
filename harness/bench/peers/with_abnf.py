"""Recognises a file with pip's `abnf`. Usage: with_abnf.py GRAMMAR START FILE"""

import sys
from pathlib import Path

from abnf import Rule

grammar, start, file = sys.argv[1:]
# The package refuses a grammar that defines one of the core rules again.
core: tuple[str, ...] = ("ALPHA ", "DIGIT ", "HEXDIG ")
lines: list[str] = Path(grammar).read_text().splitlines()


class Loaded(Rule):
    """The package keeps each grammar's rules in a class."""


Loaded.load_grammar("\n".join(line for line in lines if not line.startswith(core)))
Loaded(start).parse_all(Path(file).read_text())
