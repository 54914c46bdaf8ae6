import { CLASSES, MEMBERS, PROPERTIES } from '../../rdf/schemaorg/terms.js'
import { isTripleTerm, type Term, tripleParts } from '../../rdf/terms.js'
import { PREFIXES, rdf, rdfs } from '../../rdf/vocabulary.js'
import { type Expression, isCall, type Path, type Query, type TriplePattern } from '../../sparql/ast.js'
import { stepsOf } from '../../sparql/named-terms.js'
import { visit } from '../../sparql/rewrite.js'
import { nearest, squash } from '../../spelling.js'
import type { QuadReader } from '../../store/quads/quad-reader.js'
import { type Doubt, holds } from './doubt.js'
import { ownTerms } from './own-terms.js'

type Prefix = 'sg' | 'schema'
type Kind = 'class' | 'property' | 'member of an enumeration'
/** What its place in the query needs a term to be. */
type Role = 'class' | 'property' | 'term'

const TYPE = rdf('type')
const TERM = new RegExp(`^<(${PREFIXES.sg}|${PREFIXES.schema})([^/#>]+)>$`)
/** The graph's properties from other vocabularies, which are easily taken for ours. */
const BORROWED = ['rdfs:label', 'rdf:type', 'rdf:subject', 'rdf:predicate', 'rdf:object']

/** `sg:` and `schema:` terms that do not exist, and classes and properties in each other's place. */
export function unknownTerms(query: Query): Doubt[] {
  const doubts = new Map<string, Doubt>()
  eachTerm(query, (term, role) => {
    const [, namespace, name] = TERM.exec(term) ?? []
    const prefix = namespace === PREFIXES.sg ? 'sg' : 'schema'
    if (!name || fits(kindOf(prefix, name), role)) return
    doubts.set(role + term, (store) => (isUsed(store, term, role) ? undefined : warning(prefix, name, role)))
  })
  return [...doubts.values()]
}

function eachTerm(query: Query, found: (term: Term, role: Role) => void): void {
  const any = (part: Expression | undefined): void => void (typeof part === 'string' && found(part, 'term'))
  const triple = ({ s, p, o }: Omit<TriplePattern, 'type'>): void => {
    for (const inner of [s, o].filter(isTripleTerm).map(tripleParts)) triple({ s: inner[0], p: inner[1], o: inner[2] })
    any(s)
    for (const step of stepsOf(p)) found(step, 'property')
    found(
      o,
      stepsOf(p).every((step) => step === TYPE || step === rdfs('subClassOf')) && !isInverse(p) ? 'class' : 'term',
    )
  }
  visit(query, {
    element(element) {
      if (element.type === 'triple') triple(element)
      if (element.type === 'values') element.rows.flat().forEach(any)
      if (element.type === 'bind') any(element.expression)
    },
    expression(expression) {
      // Under `STR`, an IRI may be just the start of several terms.
      if (isCall(expression) && expression.call !== 'STR') expression.args.forEach(any)
    },
    select: (select) => select.values?.rows.flat().forEach(any),
  })
  query.template.forEach(triple)
  query.targets.forEach(any)
}

function isInverse(path: Path): boolean {
  if (typeof path === 'string') return false
  if (path.path === '^' || path.path === '!') return true
  return 'items' in path ? path.items.some(isInverse) : isInverse(path.item)
}

function kindOf(prefix: Prefix, name: string): Kind | undefined {
  if (prefix === 'sg') {
    const type = ownTerms().get(name)?.type
    return type === undefined ? undefined : type === 'owl:Class' ? 'class' : 'property'
  }
  if (PROPERTIES.has(name)) return 'property'
  return CLASSES.has(name) ? 'class' : MEMBERS.has(name) ? 'member of an enumeration' : undefined
}

function fits(kind: Kind | undefined, role: Role): boolean {
  return role === 'term' ? kind !== undefined : kind === role
}

/** An atom's document or an import may use any term, in any place. */
function isUsed(store: QuadReader, term: Term, role: Role): boolean {
  if (role === 'property') return holds(store, { p: term })
  if (role === 'class') return holds(store, { p: TYPE, o: term }) || holds(store, { p: rdfs('subClassOf'), o: term })
  return holds(store, { p: term }) || holds(store, { s: term }) || holds(store, { o: term })
}

function warning(prefix: Prefix, name: string, role: Role): string {
  const kind = kindOf(prefix, name)
  const problem = kind
    ? `${prefix}:${name} is a ${kind}, but stands where a ${role} belongs.`
    : `${prefix}:${name} is no ${role} of ${prefix === 'sg' ? 'Stakegraph' : 'schema.org'}, and no data uses it.`
  const meant = suggestion(prefix, name, role)
  if (meant) return `${problem} Did you mean ${meant}?`
  if (kind === 'class') return `${problem} Write ?thing a ${prefix}:${name}.`
  if (kind)
    return `${problem} Write ?thing ${kind === 'property' ? `${prefix}:${name} ?value` : `?property ${prefix}:${name}`}.`
  return `${problem} To list those in use: SELECT DISTINCT ?term { ${role === 'class' ? '?s a ?term' : '?s ?term ?o'} }.`
}

/** The same name in another letter case or under another prefix, or else the nearest name. */
function suggestion(prefix: Prefix, name: string, role: Role): string | undefined {
  const namesIn = (space: Prefix): string[] =>
    (space === 'sg' ? [...ownTerms().keys()] : [...PROPERTIES, ...CLASSES.keys(), ...MEMBERS]).filter((candidate) =>
      fits(kindOf(space, candidate), role),
    )
  const isCapital = (word: string): boolean => /^[A-Z]/.test(word)
  const names = namesIn(prefix).sort(
    (a, b) => Number(isCapital(b) === isCapital(name)) - Number(isCapital(a) === isCapital(name)),
  )
  const other = prefix === 'sg' ? 'schema' : 'sg'
  const same = [
    ...names.map((candidate) => `${prefix}:${candidate}`),
    ...(role === 'class' ? [] : BORROWED),
    ...namesIn(other).map((candidate) => `${other}:${candidate}`),
  ].find((candidate) => squash(candidate.split(':')[1]!) === squash(name))
  if (same || kindOf(prefix, name)) return same
  const plural = names.find((candidate) => candidate === `${name}es`)
  const near = plural ?? nearest(name, names)
  return near && `${prefix}:${near}`
}
