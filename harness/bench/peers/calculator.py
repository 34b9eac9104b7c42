"""An implementation written in Python, which imports what such a program usually does."""

import argparse
import dataclasses
import decimal
import enum
import json
import logging
import pathlib
import re
import shutil


class Kind(enum.Enum):
    NUMBER = r"[0-9.]+"
    PLUS = r"\+"


@dataclasses.dataclass(frozen=True)
class Token:
    kind: Kind
    text: str


TOKEN = re.compile("|".join(f"(?P<{kind.name}>{kind.value})" for kind in Kind))
OPTIONS = argparse.ArgumentParser(epilog="-" * shutil.get_terminal_size().columns)
OPTIONS.add_argument("file", type=pathlib.Path)

if __name__ == "__main__":
    source = OPTIONS.parse_args().file.read_text()
    tokens = [Token(Kind[str(it.lastgroup)], it.group()) for it in TOKEN.finditer(source)]
    logging.debug("%d tokens", len(tokens))
    print(json.dumps(int(sum(decimal.Decimal(it.text) for it in tokens if it.kind is Kind.NUMBER))))
