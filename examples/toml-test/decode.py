"""Prints the TOML on standard input as JSON in which each leaf has a type and a text."""
import datetime
import json
import sys
import tomllib

TYPES = {str: "string", int: "integer", float: "float", bool: "bool",
         datetime.date: "date-local", datetime.time: "time-local"}


def typed(value):
    if isinstance(value, dict):
        return {key: typed(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [typed(inner) for inner in value]
    if isinstance(value, datetime.datetime):
        return {"type": "datetime" if value.tzinfo else "datetime-local", "value": value.isoformat()}
    return {"type": TYPES[type(value)], "value": str(value)}


try:
    document = tomllib.load(sys.stdin.buffer)
except ValueError as error:
    print(error, file=sys.stderr)
    sys.exit(65)
json.dump(typed(document), sys.stdout, indent=2)
