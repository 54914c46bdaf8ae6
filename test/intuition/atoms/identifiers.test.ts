import { describe, expect, test } from 'vitest'
import { readAtom, withContext } from '../../support/atoms.js'

const ADDRESS = '0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48'
const LOWER = ADDRESS.toLowerCase()
const IPFS = 'ipfs://bafkreihdwdcefgh4dqkjv67uzcmw7ojee6xedzdetojuzjevtenxquvyku'
const identifies = `<> sg:identifies <ethereum:${LOWER}>`
const chain = (id) => `<> sg:chainId "${id}"^^xsd:integer`
const identifier = (id) => `<> schema:identifier "${id}"`
const ethereum = (type, fields) => ({
  '@context': 'https://schema.intuition.systems/v1/ethereum.jsonld',
  '@type': type,
  ...fields,
})

async function expectReading(data, kind, lines) {
  for (const atom of [await readAtom(data), await readAtom(IPFS, data)])
    expect({ kind: atom.kind, lines: atom.lines, codes: atom.codes }).toEqual({
      kind,
      lines: lines.toSorted(),
      codes: [],
    })
}

describe("Intuition's Ethereum context", () => {
  test('an account, a contract and a token are joined to their address, inline or pinned', async () => {
    await expectReading(ethereum('EthereumAccount', { address: ADDRESS }), 'account', [identifies])
    await expectReading(ethereum('EthereumAccount', { address: ADDRESS, chainId: 1 }), 'account', [
      identifies,
      chain(1),
    ])
    for (const as of [Number, String]) {
      const contract = { chainId: as(8453), address: ADDRESS }
      await expectReading(ethereum('EthereumSmartContract', contract), 'contract', [identifies, chain(8453)])
      const token = ethereum('EthereumERC20', { ...contract, name: 'USD Coin', symbol: 'USDC', decimals: as(6) })
      await expectReading(token, 'erc20', [
        identifies,
        chain(8453),
        '<> sg:decimals "6"^^xsd:integer',
        '<> schema:name "USD Coin"',
        '<> schema:tickerSymbol "USDC"',
      ])
      expect((await readAtom(token)).label).toBe('USD Coin')
    }
  })

  test("further keys are read as schema.org's, beside that context or without it", async () => {
    const account = ethereum('EthereumAccount', { address: ADDRESS, url: 'https://example.org/' })
    for (const context of [account['@context'], ['https://schema.org/', account['@context']]])
      await expectReading({ ...account, '@context': context }, 'account', [
        identifies,
        '<> schema:url <https://example.org/>',
      ])
  })

  test('an identifier stands for a missing address, and adds the chain to one that is there', async () => {
    const id = `int:caip10:eip155:1:${LOWER}`
    const lines = [identifies, chain(1), identifier(id)]
    const bare = { '@context': 'https://schemas.intuition.systems/v1', '@type': 'EthereumAccount', identifier: id }
    await expectReading(bare, 'account', lines)
    await expectReading(ethereum('EthereumAccount', { address: ADDRESS, identifier: id }), 'account', lines)
  })

  test('a bad address is reported, and a context that only looks alike names no account', async () => {
    const short = ethereum('EthereumAccount', { address: '0x12' })
    expect(await readAtom(short)).toMatchObject({ kind: 'json', lines: [], codes: ['invalid-address'] })
    const alike = {
      ...short,
      address: ADDRESS,
      '@context': 'https://schema.intuition.systems.example/v1/ethereum.jsonld',
    }
    expect(await readAtom(alike)).toMatchObject({ kind: 'json', lines: [] })
  })
})

describe('Intuition IDs', () => {
  test.each([
    ['int:isbn:9780684832722', 'identifier', ['<> rdf:type schema:Book', '<> schema:isbn "9780684832722"']],
    ['int:wd:Q42', 'identifier', ['<> schema:sameAs <https://www.wikidata.org/wiki/Q42>']],
    ['int:wd:human:Q42', 'identifier', ['<> schema:sameAs <https://www.wikidata.org/wiki/Q42>']],
    ['int:doi:10.1000/a<1>#b', 'identifier', ['<> schema:sameAs <https://doi.org/10.1000/a%3C1%3E%23b>']],
    ['int:acct:github:@octocat', 'identifier', []],
    [`int:caip10:eip155:10:${LOWER}`, 'account', [identifies, chain(10)]],
    ['int:caip10:cosmos:cosmoshub-4:cosmos1t2', 'account', ['<> sg:identifies <did:pkh:cosmos:cosmoshub-4:cosmos1t2>']],
    [`int:caip19:eip155:1/erc20:${LOWER}`, 'erc20', [identifies, chain(1)]],
    [`int:caip19:eip155:1/erc721:${LOWER}`, 'contract', [identifies, chain(1)]],
    ['int:caip19:eip155:1/slip44:60', 'identifier', []],
  ])('%s is an atom of kind %s, and tells a document the same but for its type', async (id, kind, lines) => {
    await expectReading(id, kind, [identifier(id), ...lines])
    const implied = [identifier(id), ...lines.filter((line) => !line.includes('rdf:type'))]
    await expectReading(withContext({ '@type': 'Thing', identifier: id }), 'jsonld', [
      '<> rdf:type schema:Thing',
      ...implied,
    ])
    await expectReading({ identifier: id }, 'json', implied)
  })

  test("only the first account counts, and never a nested node's", async () => {
    const ids = [`int:caip10:eip155:1:${LOWER}`, `int:caip10:eip155:10:0x${'11'.repeat(20)}`]
    await expectReading(withContext({ identifier: ids }), 'jsonld', [identifies, chain(1), ...ids.map(identifier)])
    expect((await readAtom(withContext({ author: { identifier: ids[0] } }))).lines.join()).not.toContain('sg:')
  })

  test.each([
    'int:bogus:123',
    'int:constructor:1',
    'int:wd:P31',
    'int:isbn:',
    'int:acct:two words',
    'int:caip10:eip155:1:0xd8da6bf2',
    'int:url:urn:stakegraph:vocab:Atom',
    `caip22:eip155:1/erc721:${ADDRESS}`,
    `caip22:eip155:1/erc20:${ADDRESS}/1`,
  ])('%s stays text', async (data) => {
    expect(await readAtom(data)).toMatchObject({ kind: 'text', lines: [] })
  })
})

test('an NFT has its contract and exact id, is not that contract, and is the same thing in both spellings', async () => {
  const token = 2n ** 256n - 1n
  const asset = `eip155:8453/erc721:${LOWER}/${token}`
  const lines = [
    chain(8453),
    `<> sg:tokenContract <ethereum:${LOWER}>`,
    `<> sg:tokenId "${token}"`,
    `<> schema:sameAs <${asset}>`,
  ]
  await expectReading(`caip22:eip155:8453/erc721:${ADDRESS}/${token}`, 'nft', lines)
  await expectReading(`int:caip19:${asset}`, 'nft', [...lines, identifier(`int:caip19:${asset}`)])
})
