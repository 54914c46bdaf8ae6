import { chunked } from '../chunked.js'
import { StakegraphError } from '../errors.js'
import { isIri, type Term } from '../rdf/terms.js'
import { NOTHING } from '../rdf/vocabulary.js'
import {
  type Group,
  isVariable,
  type Node,
  type Path,
  type Query,
  selectOf,
  type TriplePattern,
} from '../sparql/ast.js'

/** Gives the distinct rows of a pattern, from the endpoint. */
export type Ask = (variables: Node[], where: Group) => Promise<Term[][]>

const NODES_A_REQUEST = 200
// Virtuoso refuses a VALUES of a few thousand rows.
const MAX_PAIRS = 2000

/**
 * Replaces each `path+` of the outer pattern with the pairs that it connects, found a step at a time. Virtuoso refuses
 * or mistakes such a path when it has a choice in it, or starts from a variable. A path that no earlier triple starts
 * is left to the store.
 */
export async function walkPaths(query: Query, ask: Ask): Promise<Query> {
  const where = [...query.where]
  for (const [i, element] of where.entries()) {
    if (element.type !== 'triple' || typeof element.p === 'string' || element.p.path !== '+') continue
    const { s, o } = element
    const before = where.slice(0, i).filter((other) => other.type === 'triple' && [other.s, other.o].includes(s))
    if (s[0] !== '?' || o[0] !== '?' || s === o || before.length === 0 || !isSimple(element.p.item)) continue
    const starts = (await ask([s], before)).map(([start]) => start!)
    const rows = await connected(starts, element.p.item, ask)
    if (!rows) continue
    // Virtuoso takes no empty VALUES, and fails to compile one in the middle of a pattern unless it is a subquery.
    const pairs: Group = [{ type: 'values', variables: [s, o], rows: rows.length > 0 ? rows : [[NOTHING, NOTHING]] }]
    where[i] = { type: 'select', select: selectOf(pairs, { projection: [{ variable: s }, { variable: o }] }) }
  }
  return { ...query, where }
}

/** A property, its inverse, or a choice of those. */
function isSimple(path: Path): boolean {
  if (typeof path === 'string') return true
  return path.path === '|' ? path.items.every(isSimple) : path.path === '^' && typeof path.item === 'string'
}

function stepsOf(path: Path): TriplePattern[] {
  if (typeof path === 'string') return [{ type: 'triple', s: '?from', p: path, o: '?to' }]
  if ('items' in path) return path.items.flatMap(stepsOf)
  return [{ type: 'triple', s: '?to', p: (path as { item: Path }).item, o: '?from' }]
}

/** Undefined when the walk meets a blank node, which no later request can name. */
async function connected(starts: Term[], path: Path, ask: Ask): Promise<Term[][] | undefined> {
  const next = new Map<Term, Term[]>()
  const rows: Term[][] = []
  const tooMany = (): StakegraphError =>
    new StakegraphError(
      'limit',
      `A path reaches over ${MAX_PAIRS} nodes, too many to walk on Virtuoso. Query the store.`,
    )
  for (let frontier = starts; frontier.length > 0; ) {
    if (frontier.some(isVariable)) return undefined
    for (const node of frontier) next.set(node, [])
    if (next.size > MAX_PAIRS) throw tooMany()
    for (const step of stepsOf(path)) {
      const nodes = step.s === '?from' ? frontier.filter(isIri) : frontier
      for (const chunk of chunked(nodes, NODES_A_REQUEST)) {
        const rows = chunk.map((node) => [node])
        for (const [from, to] of await ask(['?from', '?to'], [{ type: 'values', variables: ['?from'], rows }, step]))
          next.get(from!)?.push(to!)
      }
    }
    frontier = [...new Set(frontier.flatMap((node) => next.get(node)!))].filter((node) => !next.has(node))
  }
  for (const start of starts) {
    const reached = new Set(next.get(start))
    for (const node of reached) for (const further of next.get(node)!) reached.add(further)
    for (const node of reached) if (rows.push([start, node]) > MAX_PAIRS) throw tooMany()
  }
  return rows
}
