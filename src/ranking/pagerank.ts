import type { Edges } from './edges.js'

/** The most by which all scores together may be off. */
const TOLERANCE = 1e-12

/**
 * Personalised PageRank: how often a walk is at each node, if it follows an edge with probability `damping`, and
 * otherwise, or where there is none, starts again at a seed. It pauses after each round.
 *
 * Every restart is alike, so the scores are in proportion to the visits of a single walk from the seeds, which are summed
 * here step by step. What still walks shrinks by `damping` or more each round, so this ends on any graph.
 */
export function* pageRank(edges: Edges, seeds: readonly number[], damping: number): Generator<void, Float64Array> {
  const chances = stepChances(edges, damping)
  const visits = new Float64Array(edges.nodes)
  let [walking, next] = [new Float64Array(edges.nodes), new Float64Array(edges.nodes)]
  for (const seed of seeds) walking[seed] = 1 / seeds.length
  let total = 0
  for (;;) {
    const added = addTo(visits, walking)
    total += added
    // The later rounds would add at most added × damping ÷ (1 − damping), which dividing by the total can double.
    if (2 * added * damping <= TOLERANCE * (1 - damping) * total) return visits.map((count) => count / total)
    step(edges, chances, walking, next.fill(0))
    ;[walking, next] = [next, walking]
    yield
  }
}

/** For each edge, the chance that a walk at its start takes it. */
function stepChances({ nodes, from, weight }: Edges, damping: number): Float64Array {
  // Taken as parts of a node's largest, its weights have a sum that cannot overflow.
  const [largest, sums] = [new Float64Array(nodes), new Float64Array(nodes)]
  for (let i = 0; i < from.length; i++) largest[from[i]!] = Math.max(largest[from[i]!]!, weight[i]!)
  const chances = new Float64Array(from.length)
  for (let i = 0; i < from.length; i++) {
    chances[i] = weight[i]! / largest[from[i]!]!
    sums[from[i]!]! += chances[i]!
  }
  for (let i = 0; i < from.length; i++) chances[i]! *= damping / sums[from[i]!]!
  return chances
}

function step({ from, to }: Edges, chances: Float64Array, walking: Float64Array, next: Float64Array): void {
  for (let i = 0; i < from.length; i++) next[to[i]!]! += walking[from[i]!]! * chances[i]!
}

/** Gives the sum of what it added. */
function addTo(visits: Float64Array, walking: Float64Array): number {
  let sum = 0
  for (let node = 0; node < visits.length; node++) {
    visits[node]! += walking[node]!
    sum += walking[node]!
  }
  return sum
}
