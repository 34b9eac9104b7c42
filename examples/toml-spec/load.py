"""Parses standard input with tomli."""

import sys

import tomli

try:
    tomli.load(sys.stdin.buffer)
except tomli.TOMLDecodeError as error:
    print(f"error: {error}", file=sys.stderr)
    sys.exit(65)
