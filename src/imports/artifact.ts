import { refuse, StakegraphError } from '../errors.js'
import { canonicalLiteral } from '../rdf/canonical.js'
import { quoted } from '../rdf/jsonld/diagnostics.js'
import { describeDocument } from '../rdf/jsonld/document.js'
import { asArray, isObject, type Json, type JsonObject } from '../rdf/jsonld/json.js'
import { dateLiteral, literalTerm, referenceTerm } from '../rdf/jsonld/values.js'
import { iri, iriOf, literalParts, type Term, type Triple, text } from '../rdf/terms.js'
import { PREFIXES, rdf, sg } from '../rdf/vocabulary.js'
import { type FoundEnvelope, member, textAt } from './envelopes.js'
import { contentIri, fieldProperty } from './names.js'

export interface Artifact {
  /** The same for every envelope of this atom, provider and type. */
  subject: Term
  provider: string
  /** Unix milliseconds. */
  time: number | null
  /** All about the artifact and the nodes under its IRI. */
  statements: Triple[]
}

/** schema.org property → the keys of `data` that plainly mean it, best first. */
const SCHEMA_FIELDS: Readonly<Record<string, readonly string[]>> = {
  name: ['name', 'title'],
  alternateName: ['username'],
  description: ['description', 'bio', 'summary'],
  url: ['url', 'spotifyUrl'],
  image: ['image', 'imageUrl', 'profileImageUrl'],
  thumbnailUrl: ['thumbnailUrl'],
  logo: ['logoUrl'],
  datePublished: ['datePublished', 'releaseDate', 'publishedAt'],
  genre: ['genres'],
  keywords: ['keywords'],
  isrcCode: ['isrc'],
  isbn: ['isbn'],
  sku: ['sku'],
  gtin: ['gtin'],
  price: ['price'],
  priceCurrency: ['currency'],
  ratingValue: ['rating'],
  reviewCount: ['reviewCount'],
  latitude: ['latitude'],
  longitude: ['longitude'],
}

const MAX_VALUES = 100_000
const XSD_DECIMAL = `${PREFIXES.xsd}decimal`

function fetchedAt({ envelope, place }: FoundEnvelope, warn: (text: string) => void): number | null {
  const written = textAt(envelope, 'meta', 'fetchedAt')
  if (written === undefined) {
    warn(`${place} has no meta.fetchedAt, so any artifact that has one replaces it.`)
    return null
  }
  const lexical = literalParts(dateLiteral(written) ?? text('')).value
  // JavaScript takes a time without a zone as local.
  const time = Date.parse(/T[\d:.]+$/.test(lexical) ? `${lexical}Z` : lexical)
  if (/^\d{4}-\d\d-\d\d/.test(lexical) && !Number.isNaN(time)) return time
  const problem = `has the meta.fetchedAt ${quoted(written)}. Write it as in 2026-02-25T22:47:30Z.`
  refuse(`${place} ${problem}`)
}

function confidence({ envelope, place }: FoundEnvelope, warn: (text: string) => void): Term | undefined {
  const written = textAt(envelope, 'meta', 'confidence')
  if (written === undefined) return undefined
  const value = Number(written)
  if (value >= 0 && value <= 1)
    return canonicalLiteral(/^[\d.]{1,20}$/.test(String(value)) ? String(value) : value.toFixed(18), XSD_DECIMAL)
  warn(`${place} has the meta.confidence ${quoted(written)}, which is not from 0 to 1 and was left out.`)
  return undefined
}

/** Every key of `data` as a field, and every object in it as a node under the artifact's IRI. Values stay literals. */
function fieldStatements(artifact: Term, data: JsonObject, place: string): Triple[] {
  const statements: Triple[] = []
  let nodes = 0
  const describe = (subject: Term, object: JsonObject): Term => {
    for (const key of Object.keys(object).sort()) {
      const items = ([object[key]] as unknown[]).flat(Number.POSITIVE_INFINITY) as Json[]
      const terms = items.map((item) => {
        if (isObject(item)) return describe(iri(`${iriOf(artifact)}/data/${++nodes}`), item)
        return item === null ? undefined : literalTerm({ '@value': item }, '', [])
      })
      for (const term of new Set(terms)) if (term) statements.push([subject, fieldProperty(key), term])
      if (statements.length + nodes > MAX_VALUES)
        throw new StakegraphError('limit', `${place} has more than the limit of 100,000 values. Trim its data.`)
    }
    return subject
  }
  describe(artifact, data)
  return statements
}

async function schemaStatements(artifact: Term, data: JsonObject): Promise<Triple[]> {
  const document: JsonObject = { '@context': 'https://schema.org' }
  for (const [property, keys] of Object.entries(SCHEMA_FIELDS)) {
    const plain = keys.map((key) => asArray(member(data, key)).filter((value) => typeof value !== 'object'))
    const values = plain.find((found) => found.length > 0)
    if (values) document[property] = values
  }
  return (await describeDocument(artifact, document)).statements
}

/** Reads an envelope for `atom`. Nothing in it can choose a subject, a class or a `sg:` property. */
export async function describeArtifact(
  found: FoundEnvelope,
  atom: Term,
  warn: (text: string) => void,
): Promise<Artifact> {
  const { envelope, place } = found
  const type = textAt(envelope, 'artifact_type')!.toLowerCase()
  const plugin = textAt(envelope, 'meta', 'pluginId')
  const provider = (textAt(envelope, 'meta', 'provider') ?? plugin)?.toLowerCase()
  const data = member(envelope, 'data')
  if (!provider) refuse(`${place} has no meta.provider. Add it, or remove the envelope.`)
  if (!isObject(data)) refuse(`${place} has no "data" object. Fix or remove it.`)
  const subject = iri(contentIri('artifact', [atom, provider, type]))
  const time = fetchedAt(found, warn)
  const source = textAt(envelope, 'meta', 'sourceUrl')
  const meta: [Term, Term | undefined][] = [
    [rdf('type'), sg('Artifact')],
    [sg('enriches'), atom],
    [sg('artifactType'), text(type)],
    [sg('provider'), text(provider)],
    [sg('plugin'), plugin && text(plugin)],
    [sg('sourceUrl'), source && referenceTerm(source, [])],
    [sg('fetchedAt'), time === null ? undefined : dateLiteral(new Date(time).toISOString())],
    [sg('confidence'), confidence(found, warn)],
  ]
  const statements = [
    ...meta.flatMap(([property, value]): Triple[] => (value ? [[subject, property, value]] : [])),
    ...fieldStatements(subject, data, place),
    ...(await schemaStatements(subject, data)),
  ]
  return { subject, provider, time, statements }
}
