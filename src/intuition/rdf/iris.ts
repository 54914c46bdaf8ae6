import type { Term } from '../../rdf/terms.js'

export const SECONDS_A_DAY = 86_400

type Kind =
  | 'term'
  | 'vault'
  | 'position'
  | 'portfolio'
  | 'holding'
  | 'profit'
  | 'deposit'
  | 'redemption'
  | 'price'
  | 'day'
  | 'context'

/** What every IRI of one kind starts with, in the source with this IRI. */
export function prefixOf(source: string, kind: Kind): string {
  return `${source}:${kind}:`
}

export function resource(source: string, kind: Kind, key: string): Term {
  return `<${prefixOf(source, kind)}${key}>`
}

export function graphOf(source: string, part: 'state' | 'edges' | 'history' | 'derived'): Term {
  return `<${source}:${part}>`
}

/** `YYYY-MM-DD` for a count of days since 1970. */
export function dateOf(day: number): string {
  return new Date(day * SECONDS_A_DAY * 1000).toISOString().slice(0, 10)
}
