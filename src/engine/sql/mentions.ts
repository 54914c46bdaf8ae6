import type { Group, Node, Select } from '../../sparql/ast.js'

/** How often a part of a query names each variable. */
export function mentionsIn(part: Group | Select): Map<Node, number> {
  const counts = new Map<Node, number>()
  JSON.stringify(part, (key, value) => {
    const names = typeof value === 'string' && value[0] !== '"' ? value.match(/\?[^ ]+/g) : undefined
    for (const name of names ?? []) counts.set(name, (counts.get(name) ?? 0) + 1)
    // A constant BIND that is planned as VALUES also has its first form.
    return key === 'written' ? undefined : value
  })
  return counts
}
