import type { Term } from '../../rdf/terms.js'

export const PART_NAME = /^part-[0-9a-f]{12}-\d{5,}\.nq\.gz$/

/** With the load's id, because Virtuoso skips a file whose path it has loaded before. */
export function partName(load: string, part: number | '*'): string {
  return `part-${load}-${part === '*' ? part : String(part).padStart(5, '0')}.nq.gz`
}

/** Each part ends with one statement in this graph: its receipt, which shows that the loader got to its end. */
export function receiptGraph(load: string): Term {
  return `<urn:stakegraph:load:${load}>`
}

export function receiptSubject(load: string, part: number): Term {
  return `<urn:stakegraph:load:${load}:${part}>`
}
