import { isIri, isTripleTerm, type Term, tripleParts, tripleTerm } from '../../rdf/terms.js'
import { PREFIXES } from '../../rdf/vocabulary.js'
import { isVariable, type Node } from '../../sparql/ast.js'
import type { Pattern, Range } from '../../store/quads/pattern.js'

/** What is known of a variable's values in the solutions that matter. Every part may be too generous, none too strict. */
export interface Domain {
  /** About how many values it has. Infinite while no pattern has bound it. */
  size: number
  keys?: ReadonlySet<Term> | undefined
  /** False for a value that a filter rejects. */
  keep?: ((term: Term) => boolean) | undefined
  range?: Range | undefined
  /** Whether `keep` is a search, which usually keeps few. */
  searched?: boolean | undefined
  /** Text that every value which `keep` passes has: see `Pattern`. */
  contains?: string | undefined
  /** The parts of the triple terms that `keep` passes: see `Pattern`. */
  triple?: Pattern['triple']
  /** Whether each key is known to be a subject or an object in the default graph's loaded quads. */
  witnessed?: boolean | undefined
}

export type Domains = ReadonlyMap<Node, Domain>

export const ANY: Domain = { size: Number.POSITIVE_INFINITY }

// Up to this many triple terms are listed from the values of their parts, and then found by index.
const MAX_COMBINATIONS = 64

// Oxigraph compares most XSD literals by value. For these types the store's spelling is the only one of each value.
const SPELLED_ONCE = new Set(['integer', 'decimal', 'boolean', 'hexBinary', 'anyURI'].map((type) => `${type}>`))
const XSD_SUFFIX = `"^^<${PREFIXES.xsd}`

/** Whether a stored term equals this one only if their strings do. */
export function isKey(term: Term): boolean {
  if (isIri(term) || !term.endsWith('>')) return true
  if (isTripleTerm(term)) return isKey(tripleParts(term)[2])
  const at = term.lastIndexOf(XSD_SUFFIX)
  return at < 0 || SPELLED_ONCE.has(term.slice(at + XSD_SUFFIX.length))
}

export function domainOf(terms: ReadonlySet<Term>): Domain {
  for (const term of terms) if (!isKey(term)) return { size: terms.size }
  return { size: terms.size, keys: terms }
}

export function lookUp(domains: Domains, node: Node): Domain {
  if (isVariable(node)) return domains.get(node) ?? ANY
  if (!isTripleTerm(node)) return domainOf(new Set([node]))
  const [s, p, o] = tripleParts(node).map((part) => lookUp(domains, part))
  return triplesOf(s!, p!, o!)
}

function triplesOf(s: Domain, p: Domain, o: Domain): Domain {
  const parts = [s, p, o]
  if (parts.some(({ keys }) => keys?.size === 0)) return domainOf(new Set())
  if (s.keys && p.keys && o.keys && s.size * p.size * o.size <= MAX_COMBINATIONS) {
    const [predicates, objects] = [[...p.keys], [...o.keys]]
    return domainOf(
      new Set([...s.keys].flatMap((a) => predicates.flatMap((b) => objects.map((c) => tripleTerm(a, b, c))))),
    )
  }
  if (!parts.some(({ keys, keep }) => keys || keep)) return ANY
  return {
    ...ANY,
    keep: (term) => isTripleTerm(term) && tripleParts(term).every((part, i) => admits(parts[i]!, part)),
    triple: { s: s.keys, p: p.keys, o: o.keys },
  }
}

export function admits({ keys, keep }: Domain, term: Term): boolean {
  return (keys?.has(term) ?? true) && (keep?.(term) ?? true)
}

/** Both hold. */
function intersect(a: Domain, b: Domain): Domain {
  const [few, other] =
    (a.keys?.size ?? Number.POSITIVE_INFINITY) <= (b.keys?.size ?? Number.POSITIVE_INFINITY) ? [a, b] : [b, a]
  if (few.keys) {
    const keys = other.keys || other.keep ? new Set([...few.keys].filter((term) => admits(other, term))) : few.keys
    return { size: keys.size, keys, witnessed: a.witnessed || b.witnessed }
  }
  const range =
    a.range && a.range.scale === b.range?.scale
      ? { scale: a.range.scale, min: Math.max(a.range.min, b.range.min), max: Math.min(a.range.max, b.range.max) }
      : (a.range ?? b.range)
  const keep = a.keep && b.keep ? (term: Term): boolean => a.keep!(term) && b.keep!(term) : (a.keep ?? b.keep)
  return {
    size: Math.min(a.size, b.size),
    keep,
    range,
    searched: a.searched || b.searched,
    contains: a.contains ?? b.contains,
  }
}

/** Either holds. */
export function unite(domains: readonly Domain[]): Domain {
  if (domains.every(({ keys }) => keys)) return domainOf(new Set(domains.flatMap(({ keys }) => [...keys!])))
  return { size: domains.reduce((sum, { size }) => sum + size, 0) }
}

export function narrowed(domains: Domains, more: Iterable<readonly [Node, Domain]>): Domains {
  const result = new Map(domains)
  for (const [variable, domain] of more) {
    const known = result.get(variable)
    result.set(variable, known && known !== domain ? intersect(known, domain) : domain)
  }
  return result
}

export function only(domains: Domains, variables: Iterable<Node>): Domains {
  return new Map(
    [...variables].flatMap((variable) => (domains.has(variable) ? [[variable, domains.get(variable)!]] : [])),
  )
}
