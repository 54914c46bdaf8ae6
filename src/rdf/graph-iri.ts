import { StakegraphError } from '../errors.js'
import { option } from '../option-names.js'
import { isValidIri } from './iris.js'
import { normaliseIri } from './vocabulary.js'

/** A graph's name as a user gives it, with or without angle brackets, as a bare IRI. */
export function graphIri(given: string): string {
  const iri = given.trim().replace(/^<(.*)>$/, '$1')
  if (isValidIri(iri)) return normaliseIri(iri)
  throw new StakegraphError(
    'input',
    `${option('graph')} takes an absolute IRI, such as urn:example:people, not ${JSON.stringify(given)}.`,
  )
}
