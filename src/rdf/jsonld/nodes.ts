import { asArray, isObject, type Json, type JsonObject } from './json.js'

/** The keywords under which an expanded node holds nodes that are not the value of a property. */
export const DETACHED = ['@graph', '@included']

export function objectsOf(value: Json | undefined): JsonObject[] {
  return asArray(value).filter(isObject)
}

/** A node's `@id`, unless it is absent or empty. */
export function idOf(node: JsonObject): string | undefined {
  const id = node['@id']
  return typeof id === 'string' && id !== '' ? id : undefined
}

/** Whether an expanded object only points at a node, and says nothing of it. */
export function isReference(node: JsonObject): boolean {
  return '@id' in node && Object.keys(node).every((key) => key === '@id' || key === '@index')
}

/** The values of a node's reverse properties, by property. */
export function reverseOf(node: JsonObject): [string, Json][] {
  const reverse = node['@reverse']
  return isObject(reverse) ? Object.entries(reverse) : []
}

export interface Survey {
  /** The nodes at the top of the document, the one that it is about first. */
  tops: JsonObject[]
  /** The ids that the document makes the subject of a statement. */
  described: Set<string>
}

/** Finds what an expanded document is about: the first top node that no other node points at. */
export function survey(expanded: JsonObject[]): Survey {
  const described = new Set<string>()
  const pointedAt = new Set<string>()
  const visit = (node: JsonObject, top: JsonObject): void => {
    if ('@value' in node) return
    const id = idOf(node)
    if (id && !isReference(node)) described.add(id)
    if (id && id !== idOf(top)) pointedAt.add(id)
    for (const key in node) {
      if (key !== '@reverse') for (const child of objectsOf(node[key])) visit(child, top)
    }
    for (const child of reverseOf(node).flatMap(([, values]) => objectsOf(values))) {
      described.add(idOf(child) ?? '')
      visit(child, top)
    }
  }
  // An object with nothing but a name and a graph only wraps its content.
  const isWrapper = (node: JsonObject): boolean =>
    '@graph' in node && Object.keys(node).every((key) => key === '@graph' || key === '@id')
  const unwrap = (node: JsonObject): JsonObject[] =>
    isWrapper(node) ? objectsOf(node['@graph']).flatMap(unwrap) : [node]
  const tops = expanded.flatMap(unwrap).filter((node) => Object.keys(node).length > 0)
  for (const top of tops) visit(top, top)
  const nodes = tops.filter((node) => !('@value' in node || '@list' in node))
  const main = nodes.find((node) => !isReference(node) && !pointedAt.has(idOf(node) ?? '')) ?? nodes[0] ?? {}
  return { tops: [main, ...tops.filter((node) => node !== main)], described }
}
