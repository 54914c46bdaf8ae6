// RFC 3986, appendix B, with each part keeping its delimiter.
const PARTS = /^([a-z][a-z\d+.-]*:)?(\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?$/is

/**
 * Resolves a reference by RFC 3986, section 5.2; undefined if it is relative and there is no base. Unlike `URL`, this
 * changes no letter case and no escape, as SPARQL requires.
 */
export function resolveIri(reference: string, base: string | undefined): string | undefined {
  const [, scheme, authority, path = '', query, fragment = ''] = PARTS.exec(reference)!
  if (scheme) return reference
  if (base === undefined) return undefined
  const [, baseScheme = '', baseAuthority = '', basePath = '', baseQuery = ''] = PARTS.exec(base)!
  const root = baseScheme + (authority ?? baseAuthority)
  if (!authority && !path) return root + basePath + (query ?? baseQuery) + fragment
  const folder = baseAuthority && !basePath ? '/' : basePath.slice(0, basePath.lastIndexOf('/') + 1)
  return root + withoutDots(authority || path[0] === '/' ? path : folder + path) + (query ?? '') + fragment
}

function withoutDots(path: string): string {
  const root = path[0] === '/' ? '/' : ''
  const segments = path.slice(root.length).split('/')
  const kept: string[] = []
  for (const [i, segment] of segments.entries()) {
    if (segment === '..') kept.pop()
    if (segment !== '.' && segment !== '..') kept.push(segment)
    else if (i === segments.length - 1) kept.push('')
  }
  return root + kept.join('/')
}
