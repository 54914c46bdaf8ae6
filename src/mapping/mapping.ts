import { iri, type Term } from '../rdf/terms.js'
import { OWN_IRIS } from '../rdf/vocabulary.js'
import { propertyOf, readContext } from './context.js'

export type Applies = { jsonKeys: string[] } | { veraxSchema: string } | { grc20Type: string } | { predicates: true }

/** A context mapping, as its JSON file has it. */
export interface Mapping {
  name: string
  description?: string | undefined
  applies: Applies
  /** The IRI of a class or of a vocabulary. */
  context?: string | undefined
  /** Field → `@term`, a full IRI, or text that only describes it. */
  fields: Record<string, string>
}

/** A mapping as the store keeps it. */
export interface StoredMapping extends Mapping {
  /** The Hypergraph app that it was made from. Its `context` is then a class, whatever its letter case. */
  app?: string | undefined
}

/** A mapping, ready to apply. */
export interface Rule {
  name: string
  /** The mapping's own graph. */
  graph: Term
  applies: Applies
  type: Term | undefined
  /** Field name → property. */
  properties: ReadonlyMap<string, Term>
}

export function compileMapping({ name, applies, context: url, fields, app }: StoredMapping): Rule {
  const context = url === undefined ? undefined : readContext(url)
  const properties = new Map<string, Term>()
  for (const [field, value] of Object.entries(fields)) {
    const property = propertyOf(context, value)
    if (property) properties.set('predicates' in applies ? foldName(field) : field, property)
  }
  return {
    name,
    graph: iri(`${OWN_IRIS}mapping:${encodeURIComponent(name)}`),
    applies,
    type: app && url ? iri(url) : context?.type,
    properties,
  }
}

export function appNamespace(app: string): string {
  return `urn:stakegraph-app:${app}:`
}

/** Keys, column headers and predicates' labels match whatever their letter case and the space around them. */
export function foldName(name: string): string {
  return name.trim().toLowerCase()
}

/** The property that a `predicates` rule gives a predicate atom. Its id wins over its label. */
export function mapPredicate(rule: Rule, id: string, label: string): Term | undefined {
  return 'predicates' in rule.applies ? (rule.properties.get(id) ?? rule.properties.get(foldName(label))) : undefined
}
