import fc from 'fast-check'
import { Store } from 'oxigraph'
import { expect, test } from 'vitest'
import { isValidIri, isValidLanguageTag } from '../../src/rdf/iris.js'

function oxigraphAccepts(object) {
  const store = new Store()
  try {
    store.load(`<a:s> <a:p> ${object} .`, { format: 'nt' })
    return true
  } catch {
    return false
  } finally {
    store.free()
  }
}

test.each([
  'https://example.org/a?b=c#d',
  'https://例え.example/ü/😀',
  'http://user:pw@[::1]:80/',
  'ipfs://bafy/a%20b',
  'urn:isbn:1',
  'mailto:a@example.org',
])('%s is an IRI', (text) => expect(isValidIri(text)).toBe(true))

test.each([
  '',
  'logo.png',
  '//example.org',
  'https://example.org/a b',
  'https://example.org/{q}',
  'https://example.org/100%',
  'https://example.org/#a#b',
  'https://example.org:port/',
  'http://[nope]/',
  'a:b> <a:c',
  'a:b\n',
  'a:\\u0041',
  'a:\ud800',
])('%j is not an IRI', (text) => expect(isValidIri(text)).toBe(false))

test('a data: IRI of megabytes is checked without exhausting the stack', () => {
  expect(isValidIri(`data:image/png;base64,${'A%20é'.repeat(1_000_000)}`)).toBe(true)
})

test('generated IRIs are valid exactly when Oxigraph accepts them', () => {
  const piece = fc.constantFrom(
    ...'ab1./:@?#%[]-_~!$&+=|^{ é😀\u0085\u00a0\ue000\ufffd\ufdd0\u{1fffe}\u{e0001}',
    '//',
    '%2F',
    '[::1]',
    ':80',
  )
  const iris = fc.tuple(fc.constantFrom('a:', 'http://', '1:', ''), fc.string({ unit: piece, maxLength: 6 }))
  const property = fc.property(iris, (parts) => {
    expect(isValidIri(parts.join(''))).toBe(oxigraphAccepts(`<${parts.join('')}>`))
  })
  fc.assert(property, { seed: 1, numRuns: 5000 })
})

test('generated language tags are valid exactly when Oxigraph accepts them', () => {
  const subtag = fc.constantFrom('en', 'US', 'yue', 'Hant', '419', '1996', 'valencia', 'x', 'u', 'toolongtag', '1')
  const property = fc.property(fc.array(subtag, { minLength: 1, maxLength: 5 }), (subtags) => {
    expect(isValidLanguageTag(subtags.join('-'))).toBe(oxigraphAccepts(`"a"@${subtags.join('-')}`))
  })
  fc.assert(property, { seed: 1, numRuns: 2000 })
})
