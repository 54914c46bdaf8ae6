import type { Row } from './answer.js'
import { select } from './endpoint.js'
import { ADDRESS, HASH, isWritable, prefixed, TERM_IRI, type Value } from './values.js'

export interface Label {
  text: string
  /** The IRI of the term whose page tells more. */
  term: string | undefined
}

/** The label of a cell, if it has one. The column's name tells a 1.x term id from other digits. */
export type Labels = (value: Value, column: string) => Label | undefined

// A vault or a position has no label of its own, but its IRI names its term.
const STAKE_IRI = /^(urn:stakegraph:\d+:0x[0-9a-f]{40}):(vault|position):(\w+):(\d+)(?::\w+)?$/

/** The cell as it is written in the lookup, if it may have a label. */
function keyOf({ type, value, datatype }: Value, column: string): string | undefined {
  if (type === 'literal') {
    const isDigitId = !datatype && /^id$|Id$/.test(column) && /^\d{1,78}$/.test(value)
    return HASH.test(value) || isDigitId ? `"${value}"` : undefined
  }
  if (type !== 'uri' || !isWritable(value) || prefixed(value) || ADDRESS.test(value)) return undefined
  return `<${value.replace(STAKE_IRI, '$1:term:$3')}>`
}

/** Finds the labels of all the IRIs and term ids in some rows with one query. */
export async function lookUpLabels(rows: readonly Row[]): Promise<Labels> {
  const keys = new Set(rows.flatMap((row) => Object.entries(row).flatMap(([name, value]) => keyOf(value!, name) ?? [])))
  const branch = (first: string, variable: string, pattern: string): string[] => {
    const values = [...keys].filter((key) => key[0] === first)
    return values.length > 0 ? [`{ VALUES ${variable} { ${values.join(' ')} } ${pattern} }`] : []
  }
  const branches = [
    ...branch('<', '?node', '?node rdfs:label ?label'),
    ...branch('<', '?node', '?node sg:entityId ?entity ; schema:name ?label FILTER (LANG(?label) = "")'),
    ...branch('"', '?id', '?node sg:termId ?id ; rdfs:label ?label'),
  ]
  // An answer is still worth showing without its labels.
  const found = keys.size > 0 ? await select(`SELECT * { ${branches.join(' UNION ')} }`).catch(() => []) : []

  const labels = new Map<string, Label | undefined>()
  for (const { node, id, label } of found) {
    const key = id ? `"${id.value}"` : `<${node!.value}>`
    // Two sources may give one id to different terms. The id then stays as it is.
    const isAmbiguous = id && labels.has(key) && labels.get(key)?.text !== label!.value
    labels.set(key, isAmbiguous ? undefined : { text: label!.value, term: TERM_IRI.exec(node!.value)?.[0] })
  }
  return (value, column) => {
    const label = labels.get(keyOf(value, column) ?? '')
    const stake = label && STAKE_IRI.exec(value.value)
    return stake ? { ...label, text: `${stake[2]} in ${label.text}, curve ${stake[4]}` } : label
  }
}
