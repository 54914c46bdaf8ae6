import { refuse } from '../errors.js'
import { vocabularyQuads } from '../graph/vocabulary.js'
import { literalParts, type Term } from '../rdf/terms.js'
import { abbreviate, owl, PREFIXES, rdf, rdfs } from '../rdf/vocabulary.js'
import { didYouMean } from '../spelling.js'

/** A class or property of the ontologies. Names have their prefix. */
export interface Definition {
  name: string
  isClass: boolean
  comment: string
  /** A class's `sg:` superclass, or a property's domain. */
  of: string | undefined
  range: string | undefined
}

const AGENT = '<http://www.w3.org/ns/prov#Agent>'

export function readDefinitions(): Definition[] {
  const subjects = new Map<Term, Map<Term, Term>>()
  for (const [s, p, o] of vocabularyQuads()) {
    if (!abbreviate(s).startsWith('sg:')) continue
    const values = subjects.get(s) ?? new Map<Term, Term>()
    if (p !== rdfs('subClassOf') || o.startsWith(PREFIXES.sg, 1)) values.set(p, o)
    subjects.set(s, values)
  }
  const named = (term: Term | undefined): string | undefined => (term === AGENT ? 'account' : term && abbreviate(term))
  return Array.from(subjects, ([subject, values]) => ({
    name: abbreviate(subject),
    isClass: values.get(rdf('type')) === owl('Class'),
    comment: literalParts(values.get(rdfs('comment')) ?? '""').value,
    of: named(values.get(rdfs('domain')) ?? values.get(rdfs('subClassOf'))),
    range: named(values.get(rdfs('range'))),
  }))
}

/** A line for each of these classes and their superclasses, with the names and types of its properties. */
export function outline(definitions: Definition[], held: string[]): string[] {
  const shown = new Set<string | undefined>(held)
  for (const name of shown) shown.add(definitions.find((definition) => definition.name === name)?.of)
  const propertiesOf = (name: string | undefined): string =>
    definitions
      .filter(({ isClass, of }) => !isClass && (of?.startsWith('sg:') ? of : undefined) === name)
      .map(typed)
      .join(', ')
  const classes = definitions.filter(({ isClass }) => isClass)
  const absent = classes.filter(({ name }) => !shown.has(name)).map(({ name }) => name)
  return [
    ...classes
      .filter(({ name }) => shown.has(name))
      .map((one) => `${defined(one)}${propertiesOf(one.name) && ` Properties: ${propertiesOf(one.name)}`}`),
    `Other properties: ${propertiesOf(undefined)}`,
    ...(absent.length > 0 ? [`Classes with no instance in this store: ${absent.join(', ')}`] : []),
  ]
}

/** What one term means, and for a class what each of its properties does. */
export function explain(definitions: Definition[], term: string): string[] {
  const name = `sg:${term.trim().replace(/^<|>$/g, '').replace(PREFIXES.sg, '').replace(/^sg:/, '')}`
  const found = definitions.find((definition) => definition.name === name)
  if (!found) {
    const names = definitions.map((definition) => definition.name)
    refuse(
      `\`term\` takes a class or property of sg:, such as sg:Vault. For atoms, use find.${didYouMean(name, names)}`,
    )
  }
  return [found, ...definitions.filter(({ isClass, of }) => !isClass && of === name)].map(defined)
}

function typed({ name, range }: Definition): string {
  return range ? `${name} (${range.replace('xsd:', '')})` : name
}

function defined(definition: Definition): string {
  const { isClass, of, comment } = definition
  return `${typed(definition)}${of ? `, ${isClass ? 'a kind of' : 'of'} ${of}` : ''}: ${comment}`
}
