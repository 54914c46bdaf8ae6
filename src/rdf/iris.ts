import { isIPv6 } from 'node:net'

// The grammar of RFC 3987. `%` is an ordinary member of each class and its escapes are checked apart, which keeps
// matching linear on long `data:` IRIs.
const PLANES = Array.from({ length: 13 }, (_, index) => (index + 1).toString(16))
  .map((plane) => `\\u{${plane}0000}-\\u{${plane}FFFD}`)
  .join('')
const UCS = `\\u00A0-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFEF${PLANES}\\u{E1000}-\\u{EFFFD}`
const PRIVATE = '\\uE000-\\uF8FF\\u{F0000}-\\u{FFFFD}\\u{100000}-\\u{10FFFD}'
const NAME = `A-Za-z0-9\\-._~!$&'()*+,;=%${UCS}`

const PARTS = /^[A-Za-z][A-Za-z0-9+.-]*:(?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/s
const AUTHORITY = new RegExp(`^(?:[${NAME}:]*@)?(?:\\[([0-9A-Fa-f:.]+)\\]|[${NAME}]*)(?::[0-9]*)?$`, 'u')
const NOT_PATH = new RegExp(`[^${NAME}:@/]`, 'u')
const NOT_QUERY = new RegExp(`[^${NAME}:@/?${PRIVATE}]`, 'u')
const NOT_FRAGMENT = new RegExp(`[^${NAME}:@/?]`, 'u')
const BAD_ESCAPE = /%(?![0-9A-Fa-f]{2})/
const MAX_AUTHORITY = 2048

/** Whether the text is an absolute IRI that strict RDF parsers accept between `<` and `>` as it stands. */
export function isValidIri(text: string): boolean {
  const parts = PARTS.exec(text)
  if (!parts || BAD_ESCAPE.test(text)) return false
  const [, authority, path = '', query = '', fragment = ''] = parts
  if (NOT_PATH.test(path) || NOT_QUERY.test(query) || NOT_FRAGMENT.test(fragment)) return false
  if (authority === undefined) return true
  const host = authority.length <= MAX_AUTHORITY && AUTHORITY.exec(authority)
  return !!host && (host[1] === undefined || isIPv6(host[1]))
}

// The grammar of BCP 47, without its irregular grandfathered tags.
const PRIVATE_USE = 'x(?:-[a-z0-9]{1,8})+'
const LANGUAGE_TAG = new RegExp(
  '^(?:(?:[a-z]{2,3}(?:-[a-z]{3}){0,3}|[a-z]{4,8})(?:-[a-z]{4})?(?:-(?:[a-z]{2}|[0-9]{3}))?' +
    `(?:-(?:[a-z0-9]{5,8}|[0-9][a-z0-9]{3}))*(?:-[0-9a-wyz](?:-[a-z0-9]{2,8})+)*(?:-${PRIVATE_USE})?|${PRIVATE_USE})$`,
  'i',
)

/** Whether strict RDF parsers accept the text as a literal's language. */
export function isValidLanguageTag(text: string): boolean {
  return text.length <= 255 && LANGUAGE_TAG.test(text)
}
