import { asArray, isObject, type Json } from '../../rdf/jsonld/json.js'
import { isKindOf, PROPERTIES, schemaName } from '../../rdf/schemaorg/terms.js'
import { iriOf, isIri, literalParts, type Term, type Triple } from '../../rdf/terms.js'
import { rdf, schema } from '../../rdf/vocabulary.js'

export const MAX_LABEL = 256

/** The labels that Intuition's own indexer gives to these schema.org URLs. */
const WELL_KNOWN = new Map([
  ['keywords', 'has tag'],
  ['Keywords', 'has tag'],
  ['FollowAction', 'follow'],
  ['LikeAction', 'like'],
  ['Thing', 'is thing'],
  ['Person', 'is person'],
  ['Organization', 'is organization'],
])

// Where a label comes from, best first. The names in one entry are joined.
const NAMES = [
  ['name'],
  ['headline'],
  ['title'],
  ['givenName', 'familyName'],
  ['legalName'],
  ['prefLabel'],
  ['label'],
  ['alternateName'],
  ['displayName'],
  ['username'],
  ['termCode'],
  ['symbol'],
  ['caption'],
  ['text'],
  ['reviewBody'],
  ['articleBody'],
  ['streetAddress', 'addressLocality'],
]
const LAST_RESORTS = [['description'], ['url'], ['contentUrl'], ['identifier'], ['sameAs'], ['address'], ['email']]

const BREAKS = /[\p{Cc}\u2028\u2029]/u
const INVISIBLE = /^[\s\p{Default_Ignorable_Code_Point}]*$/u

/** Any text as one trimmed line of bounded length. Undefined when it has nothing to show. */
export function toLabel(text: string): string | undefined {
  let line = text.trim().slice(0, MAX_LABEL * 16)
  // Direction controls would let a label reorder the text printed beside it.
  line = line.replace(/\p{Bidi_Control}/gu, '')
  if (BREAKS.test(line)) line = line.replace(/[\s\p{Cc}]+/gu, ' ')
  line = line.trim()
  if (line.length > MAX_LABEL)
    line = `${line
      .slice(0, MAX_LABEL - 1)
      .replace(/[\uD800-\uDBFF]$/, '')
      .trimEnd()}…`
  return INVISIBLE.test(line) ? undefined : line.toWellFormed()
}

export function bytesLabel(bytes: Uint8Array): string {
  if (bytes.length === 0) return '(empty)'
  return `0x${Buffer.from(bytes.subarray(0, 32)).toString('hex')}${bytes.length > 32 ? '…' : ''}`
}

/** A schema.org term as a word in a triple's label: `worksFor` reads "works for". */
export function termLabel(name: string): string | undefined {
  const spaced = (): string => name.replace(/([a-z\d])([A-Z])/g, '$1 $2').toLowerCase()
  return WELL_KNOWN.get(name) ?? toLabel(PROPERTIES.has(name) ? spaced() : name)
}

function firstOf(sources: string[][], read: (name: string) => string | undefined): string | undefined {
  for (const names of sources) {
    const label = toLabel(names.map((name) => read(name) ?? '').join(' '))
    if (label) return label
  }
  return undefined
}

function localName(term: Term): string {
  return term.slice(Math.max(term.lastIndexOf('/'), term.lastIndexOf('#'), 0) + 1, -1)
}

/** Text with no language comes first, then English. */
function preferred(values: Term[]): string | undefined {
  const texts = values.map((value) => (isIri(value) ? { value: iriOf(value), language: '' } : literalParts(value)))
  const english = ({ language }: { language: string }): boolean => /^en\b/.test(language)
  return (texts.find(({ language }) => !language) ?? texts.find(english) ?? texts[0])?.value
}

const TYPE = rdf('type')
const NAME = schema('name')

/** The label of a document's main node, from properties of any vocabulary. */
export function statementsLabel(owner: Term, statements: readonly Triple[]): string | undefined {
  const nested = `${owner.slice(0, -1)}/`
  const values = (test: (predicate: Term) => boolean): Term[] =>
    statements.filter(([s, p, o]) => s === owner && test(p) && o !== owner && !o.startsWith(nested)).map(([, , o]) => o)
  const read = (name: string): string | undefined => preferred(values((predicate) => localName(predicate) === name))
  const name = toLabel(preferred(values((predicate) => predicate === NAME)) ?? '') ?? firstOf(NAMES, read)
  if (name) return name

  const type = values((predicate) => predicate === TYPE).find(isIri)
  const rating = type && isKindOf(schemaName(iriOf(type)) ?? '', 'Rating') && read('ratingValue')
  if (rating) return toLabel([`${localName(type)} ${rating}`, read('bestRating')].filter(Boolean).join('/'))
  const described = firstOf(LAST_RESORTS, read)
  if (described) return described
  // An action or an offer is best known by the first thing it names.
  const inner = preferred(statements.filter(([, p, o]) => p === NAME && !isIri(o)).map(([, , o]) => o))
  return toLabel([type && localName(type), inner].filter(Boolean).join(': '))
}

/** The label of plain JSON, from keys in any letter case. An IIP-1 envelope keeps its fields under `data`. */
export function jsonLabel(json: Json): string | undefined {
  const top = asArray(json)[0]
  if (!isObject(top)) return undefined
  const plain = (key: string): string => key.toLowerCase().replace(/[_ -]/g, '')
  const fields = new Map<string, string>()
  for (const [key, value] of [top, top.data].filter(isObject).flatMap((object) => Object.entries(object))) {
    const first = asArray(value)[0]
    const usable = typeof first === 'number' || (typeof first === 'string' && first.trim() !== '')
    const field = plain(key)
      .replace(/^firstname$/, 'givenname')
      .replace(/^lastname$/, 'familyname')
    if (usable && !fields.has(field)) fields.set(field, String(first))
  }
  return firstOf([...NAMES, ...LAST_RESORTS], (name) => fields.get(plain(name)))
}
