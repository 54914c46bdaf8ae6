import fc from 'fast-check'
import { expect, test } from 'vitest'
import { expand } from '../../../src/rdf/jsonld/expand.js'
import { expandPlain } from '../../../src/rdf/jsonld/expand-plain.js'
import { toStatements } from '../../../src/rdf/jsonld/statements.js'
import { ATOM, withContext } from '../../support/atoms.js'

const mostly = (usual, rare) => fc.oneof({ arbitrary: usual, weight: 15 }, rare)

const key = mostly(
  fc.constantFrom(
    'name',
    'url',
    'image',
    'sameAs',
    'birthDate',
    'startTime',
    'author',
    'Unknown',
    'query-input',
    'constructor',
  ),
  fc.constantFrom('id', 'type', 'time', 'HTML', 'a b', 'foaf:name', '@id', ''),
)
const text = mostly(
  fc.constantFrom(
    '',
    ' ',
    'a b',
    'https://example.org/a/../b',
    'https://schema.org/a',
    './a',
    '#a',
    '_:b',
    '2020-01-02',
    'name',
    'id',
    'Date:x',
    'url:x',
    ':a',
  ),
  fc.oneof(fc.constantFrom('org:1', 'org://a', '@id', '@handle'), fc.string()),
)
const type = mostly(
  fc.constantFrom('Person', 'Unknown', 'url'),
  fc.constantFrom('', 'HTML', 'org', 'id', 'a:b', null, 1),
)
const { node } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 2 }, text, text, fc.constantFrom(0, 1.5, 1e30, true, null), tie('node')),
  node: fc
    .tuple(
      fc.dictionary(key, fc.oneof(tie('value'), fc.array(tie('value'), { maxLength: 2 })), { maxKeys: 4 }),
      fc.record({ '@type': fc.oneof(type, fc.array(type, { maxLength: 2 })) }, { requiredKeys: [] }),
    )
    .map(([properties, typed]) => ({ ...properties, ...typed })),
}))

test('the synchronous path gives the same statements and diagnostics as jsonld, in the same order', async () => {
  const property = fc.asyncProperty(node.map(withContext), async (document) => {
    const plain = expandPlain(document)
    fc.pre(plain !== undefined)
    const [fast, slow] = [[], []]
    expect(toStatements(ATOM, plain, fast)).toEqual(toStatements(ATOM, await expand(document, slow), slow))
    expect(fast).toEqual(slow)
  })
  await fc.assert(property, { seed: 1, numRuns: 1500 })
})
