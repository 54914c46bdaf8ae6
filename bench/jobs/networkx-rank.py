# Usage: networkx-rank.py EDGES.csv SEED TOLERANCE. Prints the scores and what they cost, as JSON.
import csv
import json
import resource
import sys
from collections import defaultdict

import networkx

file, seed, tolerance = sys.argv[1:]
# Adding up repeated edges first is quicker than a MultiDiGraph.
weights = defaultdict(float)
with open(file, newline="") as lines:
    rows = csv.reader(lines)
    next(rows)
    for source, target, weight in rows:
        weights[source, target] += float(weight)
    count = rows.line_num - 1

graph = networkx.DiGraph()
graph.add_node(seed)
graph.add_weighted_edges_from((source, target, weight) for (source, target), weight in weights.items())
# NetworkX multiplies its tolerance by the number of nodes.
scores = networkx.pagerank(graph, personalization={seed: 1}, tol=float(tolerance) / len(graph), max_iter=10_000)

peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps({"version": networkx.__version__, "rows": count, "edges": len(weights), "peak": peak, "scores": scores}))
