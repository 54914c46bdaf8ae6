import { describe, expect, test } from 'vitest'
import { atomCid, describeAtom, edgeProperty } from '../../../src/intuition/atoms/atom.js'
import { ATOM, bytesOf, readAtom, withContext } from '../../support/atoms.js'

const ADDRESS = '0x00000000000000000000000000000000000000Ab'
const IDENTIFIES = `<> sg:identifies <ethereum:${ADDRESS.toLowerCase()}>`
const ON_BASE = '<> sg:chainId "8453"^^xsd:integer'
const CID = 'bafkreihdwdcefgh4dqkjv67uzcmw7ojee6xedzdetojuzjevtenxquvyku'
const CID_V0 = 'QmUNLLsPACCz1vLxQVkXqqLX5R1X345qqfHbsf67hvA3Nn'

describe('kinds', () => {
  test.each([
    [ADDRESS, 'account', ADDRESS, [IDENTIFIES]],
    [{ address: ADDRESS }, 'account', ADDRESS, [IDENTIFIES]],
    [{ chainId: 8453, address: ADDRESS }, 'contract', ADDRESS, [ON_BASE, IDENTIFIES]],
    [{ chainId: '0x2105', address: ADDRESS }, 'contract', ADDRESS, [ON_BASE, IDENTIFIES]],
    [
      { chainId: '8453', address: ADDRESS, name: 'Coin', symbol: 'CN', decimals: '6' },
      'erc20',
      'Coin',
      ['<> schema:name "Coin"', '<> schema:tickerSymbol "CN"', ON_BASE, '<> sg:decimals "6"^^xsd:integer', IDENTIFIES],
    ],
    ['caip10:cosmos:hub-4:abc', 'account', 'caip10:cosmos:hub-4:abc', ['<> sg:identifies <did:pkh:cosmos:hub-4:abc>']],
    ['caip10:eip155:1:0x12', 'text', 'caip10:eip155:1:0x12', []],
    ['red:green:blue', 'text', 'red:green:blue', []],
    [{ Name: 'Shop', address: ADDRESS }, 'json', 'Shop', []],
    [{ first_name: 'Ada', last_name: 'Lovelace' }, 'json', 'Ada Lovelace', []],
    [{ type: 'Thing', data: { name: 'Wrapped' } }, 'json', 'Wrapped', []],
    ['[1, 2]', 'json', '[1, 2]', []],
    ['https://example.org/a', 'url', 'https://example.org/a', ['<> schema:url <https://example.org/a>']],
    ['https://example.org/{a}', 'url', 'https://example.org/{a}', ['<> schema:url "https://example.org/{a}"']],
    ['42', 'text', '42', []],
    ['[draft] plan', 'text', '[draft] plan', []],
    ['padded\0\0\0', 'text', 'padded', []],
    ['', 'text', '(empty)', []],
    [Uint8Array.of(0xff, 0x00, 0x10), 'binary', '0xff0010', []],
    [`ipfs://${CID}`, 'ipfs', `ipfs://${CID}`, []],
  ])('%j is of kind %s', async (data, kind, label, lines) => {
    expect(await readAtom(data)).toMatchObject({ kind, label, lines, codes: [] })
  })

  test.each(['caip10:', 'did:pkh:', ''])('an EVM account id after %j identifies the account', async (prefix) => {
    expect((await readAtom(`${prefix}eip155:8453:${ADDRESS}`)).lines).toEqual([ON_BASE, IDENTIFIES])
  })

  test('broken JSON is text, with a diagnostic', async () => {
    expect(await readAtom('{"name": "a",}')).toMatchObject({ kind: 'text', codes: ['invalid-json'] })
    expect((await readAtom('// note\n{"@context": "https://schema.org"}')).codes).toEqual(['invalid-json'])
  })

  test('only a guessed encoding gets a diagnostic', async () => {
    expect((await readAtom(Buffer.from('{"name":"é"}', 'latin1'))).codes).toEqual(['guessed-encoding'])
    expect((await readAtom(Buffer.from('\ufeff{"name":"é"}', 'utf16le'))).codes).toEqual([])
  })

  test('the common atoms are described without a promise', () => {
    const book = withContext({ '@type': 'Book', url: '', sameAs: ['https://example.org'], author: { name: 'A' } })
    const kinds = [book, 'text', ADDRESS, { a: 1 }].map((data) => describeAtom(ATOM, bytesOf(data)).kind)
    expect(kinds).toEqual(['jsonld', 'text', 'account', 'json'])
  })
})

describe('IPFS', () => {
  const json = JSON.stringify(withContext({ name: 'Café €' }))
  const utf16 = Buffer.from(`\ufeff${json}`, 'utf16le')

  test.each([
    ['UTF-8', json],
    ['UTF-8 with a byte-order mark and CRLF', `\ufeff${json}\r\n`],
    ['UTF-16LE', utf16],
    ['UTF-16BE', Buffer.from(utf16).swap16()],
    ['Windows-1252', Buffer.from(json.replace('€', '\x80'), 'latin1')],
    ['a JSON string', JSON.stringify(json)],
  ])('a document saved as %s reads the same', async (_, document) => {
    expect(await readAtom(`ipfs://${CID}`, document)).toMatchObject({
      label: 'Café €',
      lines: ['<> schema:name "Café €"'],
    })
  })

  test('pinned text is stated, and a pinned image is labelled by its URI', async () => {
    expect((await readAtom(`ipfs://${CID}`, 'A note')).lines).toEqual(['<> schema:text "A note"'])
    expect(await readAtom(`ipfs://${CID}`, Uint8Array.of(0x89, 0x50))).toMatchObject({
      kind: 'binary',
      label: `ipfs://${CID}`,
    })
  })

  test.each([
    [`ipfs://${CID}`, CID],
    [` IPFS://ipfs/${CID_V0}/\n`, CID_V0],
    [`ipfs://${CID_V0}/meta/1.json?x=1#y`, `${CID_V0}/meta/1.json`],
    [CID, undefined],
  ])('%j has the CID %s', (data, cid) => expect(atomCid(bytesOf(data))).toBe(cid))

  test.each(['', 'undefined', CID.slice(0, -4), `${CID}/../x`, `${CID}/%2e%2E/x`, `${CID}/..%2fx`, `${CID}/..\\x`])(
    'ipfs://%s is not fetched, and gets a diagnostic',
    async (rest) => {
      expect(atomCid(bytesOf(`ipfs://${rest}`))).toBeUndefined()
      expect(await readAtom(`ipfs://${rest}`)).toMatchObject({ kind: 'text', codes: ['invalid-cid'] })
    },
  )
})

test.each([
  ['https://schema.org/knows', '<http://schema.org/knows>'],
  ['http://schema.org/keywords', '<http://schema.org/keywords>'],
  ['https://schema.org/Keywords', '<http://schema.org/keywords>'],
  ['https://schema.org/FollowAction', undefined],
  ['https://schema.org/noSuchProperty', undefined],
  ['https://schema.org.example.org/knows', undefined],
  ['knows', undefined],
])('the direct edge for the predicate %s is %s', (data, property) => {
  expect(edgeProperty(bytesOf(data))).toBe(property)
})
