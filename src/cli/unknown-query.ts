import { StakegraphError } from '../errors.js'
import { shippedQueries } from '../queries/shipped.js'

/** The error for a word that names no shipped query, with the names that come closest. */
export function unknownQuery(word: string): StakegraphError {
  const wanted = word.slice(0, 64).toLowerCase().replaceAll('_', '-')
  const close = shippedQueries()
    .map(({ name }) => name)
    .filter((name) => (wanted.length > 2 && name.includes(wanted)) || editDistance(wanted, name) <= name.length / 3)
  const hint = close.length > 0 ? ` Did you mean ${close.join(' or ')}?` : ''
  return new StakegraphError('input', `No shipped query is named "${word}".${hint} "stakegraph queries" lists them.`)
}

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j)
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1]
    for (let j = 0; j < b.length; j++) {
      row.push(Math.min(above[j + 1]! + 1, row[j]! + 1, above[j]! + (a[i] === b[j] ? 0 : 1)))
    }
    above = row
  }
  return above[b.length]!
}
