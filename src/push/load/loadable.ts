import type { Quad, Term } from '../../rdf/terms.js'
import { PREFIXES } from '../../rdf/vocabulary.js'

// Virtuoso's loader had not finished one literal of 12 MB after minutes.
const MAX_CHARACTERS = 1_000_000

const DAY = String.raw`(?!0000)\d{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)`
const LEAP_DAY = String.raw`\d\d(?:0[48]|[2468][048]|[13579][26])-02-29`
const TIME = String.raw`(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,9})?`
const ZONE = String.raw`(?:Z|[+-](?:0\d|1[0-3]):[0-5]\d)?`

/** The values of XML Schema that every loader should take. */
const ORDINARY: Record<string, string> = {
  decimal: String.raw`-?\d{1,24}(?:\.\d{1,18})?`,
  integer: String.raw`-?\d{1,39}`,
  dateTime: `(?:${DAY}|${LEAP_DAY})T${TIME}${ZONE}`,
  boolean: 'true|false',
  date: `(?:${DAY}|${LEAP_DAY})${ZONE}`,
  double: String.raw`-?\d{1,24}(?:\.\d{1,24})?(?:[eE][+-]?\d\d?)?`,
  hexBinary: '[0-9A-Fa-f]*',
  anyURI: '[^"]*',
}
const FORMS = Object.entries(ORDINARY).map(([type, form]) => String.raw`(?:${form})"\^\^<${PREFIXES.xsd}${type}>`)
const ORDINARY_VALUE = new RegExp(`^"(?:${FORMS.join('|')})$`)

/**
 * Those of one subject's quads that a loader is sure to keep, each as one statement. It gives up a whole file for one
 * literal that it cannot parse, and it may merge two values of a predicate, by rounding or respelling them.
 */
export function loadable(quads: readonly Quad[]): Quad[] {
  const valued = new Set<Term>()
  return quads.filter(([, predicate, object]) => {
    // Triple terms and base directions are RDF 1.2.
    if (object[0] !== '"') return object[1] !== '<'
    if (object.length > MAX_CHARACTERS) return false
    if (!object.endsWith('>')) return !object.endsWith('--ltr') && !object.endsWith('--rtl')
    return ORDINARY_VALUE.test(object) && valued.size < valued.add(predicate).size
  })
}
