"""Recognises a file with Lark's Earley parser. Usage: with_lark.py GRAMMAR FILE"""

import sys
from pathlib import Path

from lark import Lark

grammar, file = sys.argv[1:]
# Asking for the forest spares it the building of a tree, which `conform` does not do either.
Lark(Path(grammar).read_text(), parser="earley", ambiguity="forest").parse(Path(file).read_text())
