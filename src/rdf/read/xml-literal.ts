export interface XmlName {
  /** As written, with its prefix. */
  name: string
  prefix: string
  local: string
  uri: string
}

export interface XmlAttribute extends XmlName {
  value: string
}

export interface XmlElement extends XmlName {
  attributes: Record<string, XmlAttribute>
}

/** Prefix → namespace, as declared inside the literal so far. */
export type Namespaces = ReadonlyMap<string, string>

export const XMLNS = 'http://www.w3.org/2000/xmlns/'

const ESCAPES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#x9;',
  '\n': '&#xA;',
  '\r': '&#xD;',
}

const order = (a: string, b: string): number => Number(a > b) - Number(a < b)
const attribute = (name: string, value: string): string =>
  ` ${name}="${value.replace(/[&<"\t\n\r]/g, (c) => ESCAPES[c]!)}"`

export function canonicalText(text: string): string {
  return text.replace(/[&<>\r]/g, (c) => ESCAPES[c]!)
}

/** A start tag in Exclusive XML Canonicalization, as RDF/XML §7.2.17 asks: it declares the namespaces that it uses. */
export function canonicalStartTag(element: XmlElement, outer: Namespaces): [tag: string, inner: Namespaces] {
  const attributes = Object.values(element.attributes)
    .filter(({ uri }) => uri !== XMLNS)
    .sort((a, b) => order(a.uri, b.uri) || order(a.local, b.local))
  const used = [element, ...attributes.filter(({ prefix }) => prefix)].sort((a, b) => order(a.prefix, b.prefix))
  const inner = new Map(outer)
  let tag = `<${element.name}`
  for (const { prefix, uri } of used) {
    if (prefix === 'xml' || (inner.get(prefix) ?? '') === uri) continue
    inner.set(prefix, uri)
    tag += attribute(prefix ? `xmlns:${prefix}` : 'xmlns', uri)
  }
  return [`${tag}${attributes.map(({ name, value }) => attribute(name, value)).join('')}>`, inner]
}
