"""Solves the runs that arrive as JSON lines, with whichever dtop its Python has installed."""

import json
import sys

import dtop

if __name__ == "__main__":
    for line in sys.stdin:
        path, turn_radius, keywords = json.loads(line)
        result = dtop.solve(dtop.read(path, turn_radius=turn_radius), **keywords)
        figures = {name: getattr(result, name) for name in ("status", "score", "bound")}
        print(json.dumps({**figures, "seconds": result.stats.seconds}), flush=True)
