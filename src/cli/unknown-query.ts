import { StakegraphError } from '../errors.js'
import { shippedQueries } from '../queries/shipped.js'
import { nearest } from '../spelling.js'

/** The error for a word that names no shipped query, with the names that come closest. */
export function unknownQuery(word: string): StakegraphError {
  const wanted = word.slice(0, 64).toLowerCase().replaceAll('_', '-')
  const names = shippedQueries().map(({ name }) => name)
  const misspelt = nearest(wanted, names)
  const close = names.filter((name) => name === misspelt || (wanted.length > 2 && name.includes(wanted)))
  const hint = close.length > 0 ? ` Did you mean ${close.join(' or ')}?` : ''
  return new StakegraphError('input', `No shipped query is named "${word}".${hint} "stakegraph queries" lists them.`)
}
