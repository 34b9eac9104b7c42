"""Python's JSON library as an implementation."""

import json

from conform_serve import serve

serve(parse=json.loads, eval=lambda text: json.dumps(json.loads(text)), rejects=ValueError)
