import { expect, test } from 'vitest'
import { isIri, isTripleTerm, literalParts, tripleParts, tripleTerm } from '../../src/rdf/terms.js'

test.each([
  ['<urn:a>', '<urn:p>', '"a b"@en--ltr'],
  ['?a', '?p', '<<( _:b <urn:p> "\\" )>> \\\\" )>>'],
  ['<<( <urn:a> <urn:p> <<( ?s ?p " <<( " )>> )>>', '<urn:p(1)>', '?o'],
  ['"x \\" y"^^<urn:t>', '<urn:p>', '<urn:o>'],
])('a triple term of %s %s %s gives its parts back, and is no IRI or literal', (...parts) => {
  const term = tripleTerm(...parts)
  expect(tripleParts(term)).toEqual(parts)
  expect([isTripleTerm(term), isIri(term), literalParts(term).datatype]).toEqual([true, false, ''])
})
