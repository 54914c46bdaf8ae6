import type { Op, PropertyValue } from '@geoprotocol/grc-20'
import type { Snapshot } from '../../exporter.js'
import { iriOf, isIri, literalParts, type Term } from '../../rdf/terms.js'
import { rdf, rdfs, schema, sg } from '../../rdf/vocabulary.js'
import { claimedEdges } from '../../store/claimed-edges.js'
import { allows } from '../../store/quads/pattern.js'
import { belongsToSource, listSources } from '../../store/sources.js'
import { binaryId } from '../edits/encode-values.js'
import { deriveId, type Id } from '../ids.js'
import { DESCRIPTION, NAME, PROPERTY, SCHEMA_CLASSES, TYPE, TYPES, WEBSITE } from '../well-known.js'

const TERMS_AT_ONCE = 1000
const RDF_TYPE = rdf('type')
const TERM_ID = sg('termId')

/** An id that depends on nothing but the IRIs, so that a later export updates the same entities. */
const idOf = (...terms: Term[]): Id => deriveId(`stakegraph:grc20:${terms.map(iriOf).join(' ')}`)

const VALUES: ReadonlyMap<Term, Id> = new Map([
  [rdfs('label'), NAME],
  [schema('description'), DESCRIPTION],
  [schema('url'), WEBSITE],
  [TERM_ID, idOf(TERM_ID)],
])
const GEO_TYPES: ReadonlyMap<Term, Id> = new Map([...SCHEMA_CLASSES].reverse().map(([id, name]) => [schema(name), id]))

const textValue = (property: Id, value: string): PropertyValue => ({
  property: binaryId(property),
  value: { type: 'text', value },
})

function relation(id: Id, from: Id, type: Id, to: Id, entity?: Id): Op {
  const ends = { from: binaryId(from), relationType: binaryId(type), to: binaryId(to) }
  return { type: 'createRelation', id: binaryId(id), ...ends, entity: entity ? binaryId(entity) : undefined }
}

/** Each synced term as an entity, and each direct edge as a relation whose entity is the triple that claims it. */
export function* termOps({ connection, reader, graphs }: Snapshot): Generator<Op> {
  const sources = listSources(connection)
  const own = new Set(reader.graphs().filter((graph) => belongsToSource(graph, sources)))
  const defined = new Set<Term>()

  /** A class or a property that Geo lacks becomes an entity, named as its IRI ends. */
  function* define(term: Term, kind: Id): Generator<Op> {
    if (defined.size === defined.add(term).size) return
    const name = iriOf(term).split(/[/#:]/).at(-1) || iriOf(term)
    yield { type: 'createEntity', id: binaryId(idOf(term)), values: [textValue(NAME, name)] }
    yield relation(deriveId(idOf(term), kind), idOf(term), TYPES, kind)
  }

  function* entities(terms: ReadonlySet<Term>): Generator<Op> {
    const held = new Map([...terms].map((term) => [term, new Set<string>()]))
    for (const [s, p, o] of reader.scan({ s: terms, p: new Set([...VALUES.keys(), RDF_TYPE]), g: own }))
      held.get(s)!.add(`${p} ${o}`)
    for (const [term, statements] of held) {
      const id = idOf(term)
      // A slot has one value: of several, the first in a fixed order.
      const values = new Map<Id, string>()
      const classes: Term[] = []
      for (const statement of [...statements].sort().reverse()) {
        const [p, o] = [statement.slice(0, statement.indexOf(' ')), statement.slice(statement.indexOf(' ') + 1)]
        if (p !== RDF_TYPE) values.set(VALUES.get(p)!, isIri(o) ? iriOf(o) : literalParts(o).value)
        else if (isIri(o)) classes.push(o)
      }
      yield* define(TERM_ID, PROPERTY)
      yield { type: 'createEntity', id: binaryId(id), values: [...values].map((value) => textValue(...value)) }
      for (const type of classes) {
        if (!GEO_TYPES.has(type)) yield* define(type, TYPE)
        yield relation(idOf(term, RDF_TYPE, type), id, TYPES, GEO_TYPES.get(type) ?? idOf(type))
      }
    }
  }

  let terms = new Set<Term>()
  for (const [term] of own.size > 0 ? reader.scan({ p: new Set([TERM_ID]), g: own }) : []) {
    if (terms.add(term).size < TERMS_AT_ONCE) continue
    yield* entities(terms)
    terms = new Set()
  }
  if (terms.size > 0) yield* entities(terms)

  for (const [claim, edges] of claimedEdges(connection, reader.statementFilter)) {
    const chosen = edges.filter((edge) => allows(graphs, edge[3]))
    for (const [p, [s, , o]] of new Map(chosen.map((edge) => [edge[1], edge]))) {
      if (p !== RDF_TYPE && !belongsToSource(p, sources)) yield* define(p, PROPERTY)
      yield relation(idOf(claim, p), idOf(s), p === RDF_TYPE ? TYPES : idOf(p), idOf(o), idOf(claim))
    }
  }
}
