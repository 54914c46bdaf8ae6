// SPARQL 1.1 Query §18.4: property paths.

export const groupBy = (items, keyOf) => {
  const groups = new Map()
  for (const item of items) {
    const key = keyOf(item)
    if (!groups.has(key)) groups.set(key, [])
    groups.get(key).push(item)
  }
  return groups
}

/** A set of triples, each an array of terms. An undefined term stands for a variable. */
export function rdfGraph(quads) {
  const triples = [...new Map(quads.map(([s, p, o]) => [`${s} ${p} ${o}`, [s, p, o]])).values()]
  const indexes = [0, 1, 2].map((i) => groupBy(triples, (triple) => triple[i]))
  const nodes = [...new Set([...indexes[0].keys(), ...indexes[2].keys()])]
  const known = new Map()

  function match(...pattern) {
    const by = [0, 2, 1].find((i) => pattern[i])
    const some = by === undefined ? triples : (indexes[by].get(pattern[by]) ?? [])
    return some.filter((triple) => pattern.every((term, i) => !term || term === triple[i]))
  }

  const ends = (found) => found.map(([s, , o]) => [s, o])
  const flipped = (found) => found.map(([s, o]) => [o, s])

  function reach(start, step, { pathType }) {
    const next = (node) => pairs(node, step).map(([, o]) => o)
    const found = new Set(pathType === '+' ? next(start) : [start, ...next(start)])
    if (pathType !== '?') for (const node of found) for (const other of next(node)) found.add(other)
    return [...found].map((node) => [start, node])
  }

  function negated(s, items, o) {
    const all = items.flatMap((item) => (item.pathType === '|' ? item.items : item))
    const other = (names, from, to) =>
      names.length > 0
        ? ends(match(from, undefined, to).filter(([, p]) => !names.some(({ value }) => value === p)))
        : []
    const inverse = all.flatMap((item) => item.items ?? [])
    return [
      ...other(
        all.filter(({ termType }) => termType),
        s,
        o,
      ),
      ...flipped(other(inverse, o, s)),
    ]
  }

  function walk(s, path, o) {
    const [first, ...rest] = path.items
    switch (path.pathType) {
      case '^':
        return flipped(pairs(o, first, s))
      case '|':
        return path.items.flatMap((item) => pairs(s, item, o))
      case '!':
        return negated(s, path.items, o)
      case '/': {
        const onward = groupBy(
          pairs(undefined, rest.length > 1 ? { ...path, items: rest } : rest[0], o),
          ([from]) => from,
        )
        return pairs(s, first).flatMap(([from, via]) => (onward.get(via) ?? []).map(([, to]) => [from, to]))
      }
      default:
        if (s) return reach(s, first, path).filter(([, to]) => !o || to === o)
        if (o) return flipped(reach(o, { pathType: '^', items: [first] }, path))
        return nodes.flatMap((node) => reach(node, first, path))
    }
  }

  /** The ends of each match of a path, as often as it matches. */
  function pairs(s, path, o = undefined) {
    if (path.termType) return ends(match(s, path.value, o))
    if (s || o) return walk(s, path, o)
    const key = JSON.stringify(path)
    return known.get(key) ?? known.set(key, walk(s, path, o)).get(key)
  }

  return { triples, match, pairs }
}
