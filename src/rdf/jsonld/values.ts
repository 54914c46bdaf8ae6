import { canonicalLiteral, wellTypedLiteral } from '../canonical.js'
import { isValidIri, isValidLanguageTag } from '../iris.js'
import { DATE_VALUED, SCHEMA_IRIS } from '../schemaorg/terms.js'
import { iri, RDF_DIR_LANG_STRING, RDF_LANG_STRING, type Term, tagged, text, typed } from '../terms.js'
import { accountTerm, normaliseIri, OWN_IRIS, PREFIXES } from '../vocabulary.js'
import { type Diagnostic, quoted, report } from './diagnostics.js'
import { canonicalJson, type JsonObject } from './json.js'

const KNOWN_IRIS = new Set(SCHEMA_IRIS.values())
const HOLDS_DATES = new Set([...DATE_VALUED].map((name) => PREFIXES.schema + name))
const SCHEMA_DATES = new Set([`${PREFIXES.schema}Date`, `${PREFIXES.schema}DateTime`])
const NEEDS_LANGUAGE = new Set([RDF_LANG_STRING, RDF_DIR_LANG_STRING])
const DATE_TYPES = ['date', 'dateTime', 'gYearMonth', 'gYear'].map((name) => PREFIXES.xsd + name)
const LOOSE_DATE_TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?(?:(Z)|([+-]\d\d):?(\d\d)?)?$/
const ACCOUNT = /^ethereum:(0x[0-9a-f]{40})$/i
const WEB_URL_WITHOUT_HOST = /^https?:(?!\/\/[^/?#])/i

/** Whether Stakegraph mints this IRI. The first two parts of a URN are not case-sensitive. */
export function isOwnIri(value: string): boolean {
  return value.slice(0, OWN_IRIS.length).toLowerCase() === OWN_IRIS
}

/** An ISO 8601 date as an XSD literal of the precision it was written with. */
export function dateLiteral(value: string): Term | undefined {
  const parts = LOOSE_DATE_TIME.exec(value.trim())
  const [, day, minute, second = ':00', utc = '', zoneHour, zoneMinute = '00'] = parts ?? []
  const lexical = parts ? `${day}T${minute}${second}${zoneHour ? `${zoneHour}:${zoneMinute}` : utc}` : value.trim()
  // XSD would take 20240131, or a Unix time, for a year.
  if (!/^-?\d{4}(?:-|$)/.test(lexical)) return undefined
  for (const datatype of DATE_TYPES) {
    const literal = wellTypedLiteral(lexical, datatype)
    if (literal) return literal
  }
  return undefined
}

/** An IRI when the value is a sound one, else the value as text. Empty text gives nothing. */
export function referenceTerm(value: string, diagnostics: Diagnostic[]): Term | undefined {
  if (isOwnIri(value)) {
    // As an IRI it would read like the direct edge of a triple that no one created.
    report(diagnostics, 'reserved-term', `A document cannot link to ${quoted(value)}, so it was kept as text.`)
    return text(value)
  }
  if (value.trim() === '') return undefined
  if (!isValidIri(value) || WEB_URL_WITHOUT_HOST.test(value)) return text(value)
  const account = ACCOUNT.exec(value)
  return account ? accountTerm(account[1]!) : iri(normaliseIri(value))
}

/** A property, class or datatype that a document may use, as a bare IRI. */
export function vocabularyIri(value: string, diagnostics: Diagnostic[]): string | undefined {
  if (KNOWN_IRIS.has(value)) return value
  if (isOwnIri(value)) {
    report(diagnostics, 'reserved-term', `Only Stakegraph may use ${quoted(value)}, so it was left out.`)
  } else if (!isValidIri(value)) {
    report(diagnostics, 'invalid-term', `${quoted(value)} is not an absolute IRI, so it was left out.`)
  } else {
    // An empty type or key expands to the bare namespace.
    const normal = normaliseIri(value)
    return normal === PREFIXES.schema ? undefined : normal
  }
  return undefined
}

function languageLiteral(value: string, language: string, diagnostics: Diagnostic[]): Term {
  const tag = language.replaceAll('_', '-')
  if (isValidLanguageTag(tag)) return tagged(value, tag)
  if (tag) report(diagnostics, 'invalid-term', `${quoted(language)} is not a language tag, so it was left out.`)
  return text(value)
}

/** The literal for an expanded value object of this property (a bare IRI). Empty text gives nothing. */
export function literalTerm(item: JsonObject, property: string, diagnostics: Diagnostic[]): Term | undefined {
  const { '@value': value = null, '@type': type, '@language': language } = item
  if (type === '@json') return typed(canonicalJson(value), `${PREFIXES.rdf}JSON`)
  const declared = typeof type === 'string' ? vocabularyIri(type, diagnostics) : undefined
  const saysDate = declared !== undefined && SCHEMA_DATES.has(declared)
  const datatype = declared === undefined || saysDate || NEEDS_LANGUAGE.has(declared) ? undefined : declared
  if (typeof value !== 'string') {
    const native = typeof value === 'boolean' ? 'boolean' : Number.isSafeInteger(value) ? 'integer' : 'double'
    return canonicalLiteral(String(value), datatype ?? PREFIXES.xsd + native)
  }
  if (value.trim() === '') return undefined
  if (datatype) return canonicalLiteral(value, datatype)
  const date = saysDate || HOLDS_DATES.has(property) ? dateLiteral(value) : undefined
  return date ?? (typeof language === 'string' ? languageLiteral(value, language, diagnostics) : text(value))
}
