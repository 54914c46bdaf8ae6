import fc from 'fast-check'
import { decodeAbiParameters, encodeAbiParameters, pad, toHex } from 'viem'
import { describe, expect, test } from 'vitest'
import { decodePayload } from '../../../src/verax/payloads/payload.js'
import { fieldPaths, parseSchema } from '../../../src/verax/payloads/schema-string.js'
import { aboutOf } from '../../../src/verax/rdf/subject.js'
import { bytesOf } from '../../../src/verax/records/records.js'
import { encode } from '../../support/verax.js'

const decode = (schema, data) => decodePayload(parseSchema(schema), bytesOf(data))
const words = (...values) => `0x${values.map((value) => pad(toHex(value)).slice(2)).join('')}`

describe('a schema string', () => {
  test.each([
    ['(address contract, uint256 balance)', ['contract', 'balance']],
    ['string a,uint b ,\n bytes32[ 2 ][] c;', ['a', 'b', 'c']],
    ['tuple(string provider, uint256 score)[] stamps', ['stamps.provider', 'stamps.score']],
    ['(string a, string b) x, bool y', ['x.a', 'x.b', 'y']],
    ['string address, bool public, uint8 e-mail, string string', ['address', 'public', 'e-mail', 'string']],
    ['string, uint8 b, bool', ['0', 'b', '2']],
    ['uint8 a, uint8 a, uint8 a_2', ['a', 'a_2', 'a_2_2']],
    ['rating uint8, name: string', ['rating', 'name']],
    ['string memory name, address payable to, String memory', ['name', 'to', 'memory']],
  ])('%j has the fields %j', (text, paths) => {
    expect(fieldPaths(parseSchema(text))).toEqual(paths)
  })

  test.each([
    ['', /ends too soon/],
    ['(string a', /ends too soon/],
    ['string a)', /"\)"/],
    ['uint7 a', /"uint7"/],
    ['bytes33 a', /"bytes33"/],
    ['() a', /"\)"/],
    ['uint8[0] a', /no items/],
    [`${'('.repeat(5000)}bool${')'.repeat(5000)}`, /nested more than 32/],
    [`bool${'[]'.repeat(5000)}`, /nested more than 32/],
    ['bool a,'.repeat(5000), /more than 32768 characters/],
  ])('number %# is refused with its fault', (text, fault) => {
    expect(() => parseSchema(text)).toThrow(fault)
  })
})

describe('a payload', () => {
  test.each([
    ['(string a)', encode('string', 'hi'), ['hi']],
    ['uint256[] a', encode('uint256[]', [7n, 8n]), [[7n, 8n]]],
    ['uint256 n, string s', encode('uint256, string', 32n, 'hi'), [32n, 'hi']],
    ['string a, string b', encode('string, string', '', 'hi'), ['', 'hi']],
    ['uint8 a, uint8 a', words(1, 2), [1n, 2n]],
  ])('of %s that the SDK misreads comes out right', (schema, data, values) => {
    expect(decode(schema, data)?.values).toEqual(values)
  })

  test.each([
    ['a number too large for its type', '(uint8 a)', words(300)],
    ['trailing words', '(uint8 a)', words(1, 0)],
    ['a boolean of 2', 'bool a', words(2)],
    ['a length past its end', 'uint8[] a', words(32, 2n ** 200n)],
    ['a fixed length past its end', 'uint8[99999999999] a', words(1)],
    ['two offsets to the same bytes', 'bytes a, bytes b', words(64, 64, 0)],
  ])('with %s is not decoded', (_, schema, data) => {
    expect(decode(schema, data)).toBeUndefined()
  })

  test('keeps a byte-order mark, and gives a string that is not UTF-8 as hex', () => {
    expect(decode('string a, string b', encode('bytes, bytes', '0xefbbbf41', '0xff00')).values).toEqual([
      '\ufeffA',
      '0xff00',
    ])
  })

  const hex = (min, max) => fc.uint8Array({ minLength: min, maxLength: max }).map((bytes) => toHex(bytes))
  const LEAVES = {
    bool: fc.boolean(),
    address: hex(20, 20),
    bytes: hex(0, 70),
    bytes3: hex(3, 3),
    uint64: fc.bigInt(0n, 2n ** 64n - 1n),
    uint256: fc.bigInt(0n, 2n ** 256n - 1n),
    int72: fc.bigInt(-(2n ** 71n), 2n ** 71n - 1n),
  }
  const tupleOf = (parts) => ({
    text: `(${parts.map(({ text }) => text).join()})`,
    abi: { type: 'tuple', components: parts.map(({ abi }) => abi) },
    values: fc.tuple(...parts.map(({ values }) => values)),
  })
  const arrayOf = ([{ text, abi, values }, length]) => ({
    text: `${text}[${length ?? ''}]`,
    abi: { ...abi, type: `${abi.type}[${length ?? ''}]` },
    values: fc.array(values, { minLength: length ?? 0, maxLength: length ?? 3 }),
  })
  const { tuple } = fc.letrec((tie) => ({
    type: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...Object.entries(LEAVES).map(([type, values]) => ({ text: type, abi: { type }, values }))),
      fc.tuple(tie('type'), fc.constantFrom(undefined, undefined, 1, 2)).map(arrayOf),
      tie('tuple'),
    ),
    tuple: fc.array(tie('type'), { minLength: 1, maxLength: 3 }).map(tupleOf),
  }))
  const encoded = tuple.chain(({ text, abi, values }) =>
    fc.record({ text: fc.constant(text), abi: fc.constant(abi), values, wrapped: fc.boolean() }),
  )
  const viemEncode = (abi, values, wrapped) =>
    wrapped ? encodeAbiParameters([abi], [values]) : encodeAbiParameters(abi.components, values)

  test("of any type, in either layout, gives back the values that viem's encoder was given", () => {
    const property = fc.property(encoded, ({ text, abi, values, wrapped }) => {
      expect(decode(text, viemEncode(abi, values, wrapped)).values).toEqual(values)
    })
    fc.assert(property, { seed: 5, numRuns: 300 })
  })

  test('with one byte changed is decoded exactly when viem can decode it and encode it to the same bytes', () => {
    const property = fc.property(encoded, fc.nat(), fc.nat(255), ({ text, abi, values, wrapped }, at, byte) => {
      const bytes = bytesOf(viemEncode(abi, values, wrapped))
      bytes[at % bytes.length] = byte
      const data = toHex(bytes)
      const fits = [true, false].some((layout) => {
        try {
          const read = layout ? decodeAbiParameters([abi], data)[0] : decodeAbiParameters(abi.components, data)
          return viemEncode(abi, read, layout) === data
        } catch {
          return false
        }
      })
      expect(decode(text, data) !== undefined).toBe(fits)
    })
    fc.assert(property, { seed: 5, numRuns: 300 })
  })
})

const ADDRESS = '0xcb859f99f84ab770a50380680be94ad9331bcec5'
const opaque = (text) => [toHex(text), `urn:stakegraph:subject:${toHex(text)}`]

test.each([
  [ADDRESS, `ethereum:${ADDRESS}`],
  [pad(ADDRESS), `ethereum:${ADDRESS}`],
  [toHex(`did:pkh:eip155:1:0x${ADDRESS.slice(2).toUpperCase()}`), `ethereum:${ADDRESS}`],
  [pad('0x0129'), `urn:source:attestation:${pad('0x0129')}`],
  [toHex('https://example.com/'), 'https://example.com/'],
  opaque('just a name'),
  opaque('URN:stakegraph:vocab:Atom'),
  opaque('https://schema.org/Person'),
  opaque('http://www.w3.org/2002/07/owl#Thing'),
  opaque('urn:a> <urn:b'),
])('the subject %s is %s', (subject, about) => {
  expect(aboutOf('urn:source', subject)).toBe(about)
})
