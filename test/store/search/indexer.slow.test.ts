// The index against a plain matcher over the export. ROUNDS makes the run longer, and SEED chooses its steps.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { brotliDecompressSync } from 'node:zlib'
import { Parser } from 'n3'
import { keccak256, numberToHex } from 'viem'
import { expect, onTestFinished, test } from 'vitest'
import { Random } from '../../../bench/logs/random.js'
import { writing } from '../../../src/graph/writing.js'
import { storeFile } from '../../../src/store/open.js'
import { atomCreated, atomId, logLines, tripleCreated } from '../../support/atom-logs.js'
import { ROOT, scratchFolder } from '../../support/cli.js'
import { addDataset, sampleDatasets } from '../../support/datasets.js'
import { startGateway } from '../../support/gateway.js'
import { testGraph } from '../../support/graphs.js'
import { CONTRACT } from '../../support/node.js'
import { recordedChain, serveChain } from '../../support/recorded-node.js'
import { scratchFiles } from '../../support/scratch-files.js'

const ROUNDS = Number(process.env.ROUNDS ?? 30)
const SEED = Number(process.env.SEED ?? 1)
const FIELD = /(rdf-schema#(label|comment)|schema\.org\/(name|description|url)|vocab:accountName)$/
const WORDS = ['Émile', 'emu', 'ÅNGSTRÖM', 'angle', 'harbour', 'harp', 'Zoë', '東京都', '京都', 'タワー']

const folder = scratchFolder()
const save = scratchFiles()
const random = new Random(SEED)

const plain = (value) =>
  value
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .toLowerCase()
const has = (texts, word) =>
  /^[a-z\d]/.test(word) ? new RegExp(`(?<![a-z\\d])${word}`).test(texts) : texts.includes(word)

/** Asks for words that the view has, and for some that it may have had. Gives how many matches there were. */
async function expectAsExported(graph, view = {}, message = '') {
  const texts = new Map()
  for (const { subject, predicate, object } of new Parser().parse(await text(graph.export(view))))
    if (FIELD.test(predicate.value))
      texts.set(subject.value, `${texts.get(subject.value) ?? ''}\n${plain(object.value)}`)
  const starts = (from) => (from.match(/(?<!\S)[a-z\d]+/g) ?? ['a']).map((word) => word.slice(0, 1 + random.below(9)))
  const own = [...texts.values()].filter(() => random.chance(12 / texts.size)).map(starts)
  const asked = new Set([
    ...WORDS,
    '京',
    '0x',
    'ipfs',
    'ink',
    'di',
    'emile har',
    ...own.map((words) => `${random.pick(words)} ${random.pick(words)}`),
  ])
  const expected = [...asked].flatMap((words) =>
    [...texts]
      .filter(([, all]) =>
        plain(words)
          .split(' ')
          .every((word) => has(all, word)),
      )
      .map(([subject]) => `${words} ${subject}`),
  )
  const query = `SELECT * { VALUES ?words { ${[...asked].map((words) => `"${words}"`).join(' ')} } ?s sg:matches ?words }`
  const found = (await graph.rows(query, view)).map(({ words, s }) => `${words} ${s}`)
  expect(found.sort(), `seed ${SEED}, ${JSON.stringify(view)} ${message}`).toEqual(expected.sort())
  return found.length
}

test('it follows syncs, late documents, reorgs, imports and removals', {
  timeout: 60_000 + ROUNDS * 5000,
}, async () => {
  const gateway = await startGateway()
  const blocks = [{ events: [atomCreated('first')], hash: keccak256('0x00') }]
  const lines = () =>
    logLines(blocks.map(({ events }) => events)).map((line) => {
      const log = JSON.parse(line)
      return JSON.stringify({ ...log, blockHash: blocks[log.blockNumber - 1].hash })
    })
  const last = () => ({ lastBlock: blocks.length, chainId: 13579, address: CONTRACT })
  const node = await serveChain({ reply: (call) => recordedChain({ last: last(), lines }).reply(call) })
  onTestFinished(() => Promise.all([gateway.stop(), node.stop()]))
  const store = folder()
  const [graph, reader] = [await testGraph({ store }), await testGraph({ store })]

  const phrase = () => `${random.pick(WORDS)}${random.chance(0.5) ? ` - ${random.pick(WORDS)}` : ''}`
  const thing = () =>
    JSON.stringify({ '@context': 'https://schema.org', '@type': 'Thing', name: phrase(), description: phrase() })
  const data = []
  for (let i = 0; i < 4; i++) data.push(phrase(), thing(), `ipfs://${await gateway.add(thing())}`)
  const one = () => random.pick(data)
  let mined = 0
  // A triple may come before its atoms, which are unknown terms until then.
  const mine = () =>
    blocks.push({
      events: [atomCreated(one()), tripleCreated(one(), one(), one())],
      hash: keccak256(numberToHex(++mined)),
    })
  const sync = (ipfs = false) =>
    graph.sync({
      rpc: node.url,
      contract: CONTRACT,
      fromBlock: 1,
      confirmations: 0,
      ipfs,
      ...(ipfs && { ipfsGateway: gateway.url }),
    })
  const steps = {
    async grow() {
      for (let i = 0; i < 3; i++) mine()
      await sync()
    },
    async reorg() {
      await sync()
      for (const _ of blocks.splice(1 + random.below(blocks.length))) mine()
      await sync()
    },
    documents: () => sync(true),
    // Also about terms that the store does not have yet, or no longer.
    import() {
      const subjects = [`urn:x:${random.below(3)}`, `urn:stakegraph:13579:${CONTRACT}:term:${atomId(one())}`]
      const triples = subjects.map(
        (s) => `<${s}> <http://schema.org/${random.pick(['name', 'description'])}> "${phrase()}" .`,
      )
      return graph.import(save(`${random.below(3)}.nt`, triples.join('\n')))
    },
    async remove() {
      const { datasets } = await graph.status()
      if (datasets.length > 0) await graph.remove(random.pick(datasets).name)
    },
  }
  const done = []
  let matches = 0
  for (let round = 0; round < ROUNDS; round++) {
    done.push(round < 5 ? Object.keys(steps)[round] : random.pick(['grow', 'import', ...Object.keys(steps)]))
    await steps[done.at(-1)]()
    matches += await expectAsExported(reader, {}, done.join())
    await expectAsExported(reader, { asOf: 1 + random.below(blocks.length) }, done.join())
  }
  expect(matches).toBeGreaterThan(ROUNDS * 10)
})

test('it has the text of every kind of dataset, in every view', { timeout: 180_000 }, async () => {
  const { datasets, stop } = await sampleDatasets(save)
  onTestFinished(stop)
  const graph = await testGraph()
  const names = []
  for (const dataset of Object.values(datasets)) names.push(await addDataset(graph, dataset))
  // Under this mapping a lens decides whether a claim's subject has a URL.
  await graph.addMapping({
    name: 'links',
    applies: { predicates: true },
    context: 'https://schema.org/Thing',
    fields: { 'has tag': '@url' },
  })
  const tagged = async (view) => (await graph.rows('SELECT * { ?s sg:matches "urn stakegraph ink" }', view)).length
  expect([await tagged({}), await tagged({ minSupport: 1 })]).toEqual([2, 0])
  for (const view of [{}, { minSupport: 5 }, { asOf: '2024-01-01' }, { asOf: '2099-01-01' }, { vocabulary: true }])
    expect(await expectAsExported(graph, view)).toBeGreaterThan(0)
  for (const name of names.reverse()) {
    await graph.remove(name)
    if (random.chance(0.3)) await expectAsExported(graph, {}, `without ${name}`)
  }
})

test.each(['graph', 'datasets', 'imports'])('the format-1 store "%s" gets it by migration', async (name) => {
  const store = folder()
  mkdirSync(store, { recursive: true })
  writeFileSync(
    storeFile(store),
    brotliDecompressSync(readFileSync(join(ROOT, `test/fixtures/format-1/${name}.sqlite.br`))),
  )
  await expectAsExported(await testGraph({ store }))
})

test('a write that breaks off leaves the index with what was committed', async () => {
  const store = folder()
  const graph = await testGraph({ store })
  const broken = writing(store, async (writer) => {
    const name = (s, o) => writer.statements.add({ owner: s, graph: '<urn:g>' }, [[s, '<http://schema.org/name>', o]])
    name('<urn:x:dropped>', '"harp"')
    writer.rollback()
    name('<urn:x:kept>', '"harbour"')
    writer.commit()
    name('<urn:x:lost>', '"harp"')
    writer.indexer.flush()
    throw new Error('broken off')
  })
  await expect(broken).rejects.toThrow('broken off')
  expect(await graph.rows('SELECT * { ?s sg:matches "har" }')).toEqual([{ s: 'urn:x:kept' }])
})
