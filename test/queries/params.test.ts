import fc from 'fast-check'
import { Store } from 'oxigraph'
import { describe, expect, test } from 'vitest'
import { readParamText } from '../../src/queries/param-text.js'
import { bindParams } from '../../src/queries/params.js'
import { shippedQuery } from '../../src/queries/shipped.js'

const xsd = (value, type) => `"${value}"^^<http://www.w3.org/2001/XMLSchema#${type}>`
const fromText = (text) => bindParams({ x: readParamText(text) }).x
const ADDRESS = '0x70997970C51812dc3A010C7d01b50e0d17dc79C8'
const ACCOUNT = '<ethereum:0x70997970c51812dc3a010c7d01b50e0d17dc79c8>'

describe('text from the command line', () => {
  test.each([
    ['<https://example.org/a>', '<https://example.org/a>'],
    ['<https://schema.org/Person>', '<http://schema.org/Person>'],
    ['schema:Person', '<http://schema.org/Person>'],
    ['urn:stakegraph:1:0xab:term:7', '<urn:stakegraph:1:0xab:term:7>'],
    [ADDRESS, ACCOUNT],
    [`ethereum:${ADDRESS}`, ACCOUNT],
    [`<ethereum:${ADDRESS}>`, ACCOUNT],
    [`0x${'AB'.repeat(32)}`, `"0x${'ab'.repeat(32)}"`],
    ['42', xsd('42', 'integer')],
    ['-1.50', xsd('-1.5', 'decimal')],
    ['0.000000000000000001', xsd('0.000000000000000001', 'decimal')],
    ['20000000000000000000', xsd('20000000000000000000', 'decimal')],
    ['1e3', xsd('1000', 'double')],
    ['true', xsd('true', 'boolean')],
    ['"42"', '"42"'],
    ['"chat"@FR', '"chat"@fr'],
    ['"2024-05-01"^^xsd:date', xsd('2024-05-01', 'date')],
    ['007', '"007"'],
    ['', '""'],
    ['Rust', '"Rust"'],
    ['https://example.org/a', '"https://example.org/a"'],
    ['other:name', '"other:name"'],
    ['constructor:name', '"constructor:name"'],
  ])('%j is %s', (text, term) => {
    expect(fromText(text)).toBe(term)
  })

  test('something in angle brackets that is no IRI is refused', () => {
    expect(() => fromText('<urn:a> . ?s ?p <urn:b>')).toThrow(/not an absolute IRI.*double quotes/)
  })

  test('whatever it holds, it is one term to Oxigraph or is refused', () => {
    const piece = fc.constantFrom(...'"<>\\\n#{}@ .', '^^', 'urn:a', 'en', 'xsd:', '\\u0022', "'''", '\ud800', '1')
    const store = new Store()
    const check = (pieces) => {
      let term: string
      try {
        term = fromText(pieces.join(''))
      } catch (error) {
        return error.code === 'input'
      }
      return store.query(`SELECT ?x { VALUES ?x { ${term} } }`).length === 1
    }
    fc.assert(fc.property(fc.array(piece, { maxLength: 8 }), check), { seed: 1, numRuns: 3000 })
  })
})

describe('values from a program', () => {
  test.each([
    ['<urn:a>', '"<urn:a>"'],
    ['42', '"42"'],
    ['" } DROP ALL #', '"\\" } DROP ALL #"'],
    [42, xsd('42', 'integer')],
    [0.5, xsd('0.5', 'decimal')],
    [2n ** 63n, xsd('9223372036854775808', 'decimal')],
    [false, xsd('false', 'boolean')],
    [new Date(Date.UTC(2024, 4, 1)), xsd('2024-05-01T00:00:00Z', 'dateTime')],
    [{ termType: 'NamedNode', value: 'urn:a' }, '<urn:a>'],
  ])('%s is %s', (value, term) => {
    expect(bindParams({ $x: value })).toEqual({ x: term })
  })

  test.each([
    [Number.NaN],
    [null],
    [['a']],
    [new Date('never')],
    [{ termType: 'BlankNode', value: 'b' }],
    [{ termType: 'NamedNode', value: 'urn:a> <urn:b' }],
    [{ termType: 'Literal', value: 'a', language: 'en }' }],
    [{ termType: 'Literal', value: 'a', datatype: { value: 'urn:a> }' } }],
  ])('%j is refused by name', (value) => {
    expect(() => bindParams({ x: value })).toThrow(/^The parameter "x"/)
  })

  test('a name that is no variable is refused', () => {
    expect(() => bindParams({ 'a b': 1 })).toThrow(/cannot name a parameter/)
  })
})

describe('a shipped query', () => {
  const bind = (name, given) => bindParams(given, shippedQuery(name))

  test('reads values by their declared type, and fills in defaults', () => {
    expect(bind('search', { text: '1984' })).toEqual({ text: '"1984"' })
    expect(bind('price-history', { term: 7 })).toEqual({ term: '"7"' })
    expect(bind('price-history', { term: 'urn:stakegraph:1:0xab:term:7' })).toEqual({ term: '"7"' })
    expect(bind('stake-alike', { account: ADDRESS })).toEqual({ account: ACCOUNT, maxHolders: xsd('200', 'integer') })
  })

  test('lists its parameters when one is missing or unknown', () => {
    expect(() => bind('stake-alike', {})).toThrow(/needs the parameter "account".*\n {2}account:.*\n {2}maxHolders:/)
    expect(() => bind('search', { txt: 'a' })).toThrow(/has no parameter "txt". It takes:\n {2}text:/)
    expect(() => bind('top-claims', { n: 1 })).toThrow(/It takes none/)
  })

  test('refuses a value of the wrong type', () => {
    expect(() => bind('portfolio', { account: '0x1234' })).toThrow(/must be an address.*"0x1234"/)
    expect(() => bind('contested-claims', { minimum: '1,5' })).toThrow(/must be a number/)
  })
})
