"""What every timed job does: read its request, time the work, and print the answer."""

import json
import sys
import time

REQUEST = json.loads(sys.argv[1])


def answer(work):
    """Time `work(**REQUEST)`, which returns the answer's other fields. Imports are not timed."""
    started = time.perf_counter()
    reply = work(**REQUEST)
    print("\n" + json.dumps({"seconds": time.perf_counter() - started, **reply}))
