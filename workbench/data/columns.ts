import type { Answer } from './answer.js'
import { decimalsFor } from './figures.js'
import { isNumber, type Kind, kindOf, magnitude } from './values.js'

export interface Column {
  name: string
  kind: Kind
  /** The fractional digits that its amounts are shown with. */
  decimals: number
}

/** A column has the kind that its cells share, and is text when they differ. */
export function describeColumns({ columns, rows }: Answer): Column[] {
  return columns.map((name) => {
    const values = rows.flatMap((row) => row[name] ?? [])
    const kinds = [...new Set(values.map(kindOf))]
    const kind = kinds.length === 1 ? kinds[0]! : kinds.length > 1 && kinds.every(isNumber) ? 'amount' : 'text'
    const largest = values.reduce((most, value) => Math.max(most, Math.abs(magnitude(value)) || 0), 0)
    return { name, kind, decimals: decimalsFor(largest) }
  })
}
