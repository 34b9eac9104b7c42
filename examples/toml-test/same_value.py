"""Exits with 0 if two files of typed JSON hold the same values, however those are spelt."""
import datetime
import json
import sys


def instant(text):
    return datetime.datetime.fromisoformat(text.upper())


# The `repr` of a float makes NaN equal to itself.
READERS = {"float": lambda text: repr(float(text)), "bool": str.lower,
           "datetime": instant, "datetime-local": instant,
           "date-local": datetime.date.fromisoformat, "time-local": datetime.time.fromisoformat}


def by_value(node):
    if node.keys() == {"type", "value"} and isinstance(node["type"], str):
        return node["type"], READERS.get(node["type"], lambda text: text)(node["value"])
    return node


def load(path):
    with open(path, "rb") as file:
        return json.load(file, object_hook=by_value)


sys.exit(0 if load(sys.argv[1]) == load(sys.argv[2]) else 1)
