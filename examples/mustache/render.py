"""Renders the template in a file with the data and the partials on standard input."""
import json
import sys
from pathlib import Path

import chevron

given = json.load(sys.stdin.buffer)
template = Path(sys.argv[1]).read_bytes().decode()
text = chevron.render(template, given["data"], partials_dict=given["partials"])
sys.stdout.buffer.write(text.encode())
