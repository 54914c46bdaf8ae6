import { randomBytes } from 'node:crypto'
import { gzipSync } from 'node:zlib'
import { compress, encodeEditCompressed, Writer } from '@geoprotocol/grc-20'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { openGraph } from '../../../src/index.js'
import { startGateway } from '../../support/gateway.js'
import { exportedLines, testGraph } from '../../support/graphs.js'
import {
  editOf,
  encoded,
  entity,
  graphOf,
  hex,
  NAME,
  OTHER_SPACE,
  relation,
  SPACE,
  shortTriples,
} from '../../support/grc20.js'
import { scratchFiles } from '../../support/scratch-files.js'

const save = scratchFiles()
const OPS = [entity(1, [NAME, 'Changed']), entity(2, [NAME, 'New']), relation(4, 1, 30, 2)]
const graph = await openGraph()
const state = async () => [await exportedLines(graph), (await graph.status()).spaces]
let before: unknown

beforeAll(async () => {
  await graph.import(save('first.grc2', encoded([entity(1, [NAME, 'First'])])), { space: SPACE })
  before = await state()
})
afterAll(() => graph.close())

async function expectRefused(content, code, message, options = {}) {
  const importing = graph.import(save('refused', content), { space: SPACE, ...options })
  await expect(importing).rejects.toMatchObject({ code, message: expect.stringMatching(message) })
  expect(await state()).toEqual(before)
}

function packed(size, frame) {
  const writer = new Writer()
  writer.writeBytes(Buffer.from('GRC2Z'))
  writer.writeVarintNumber(size)
  writer.writeBytes(frame)
  return writer.finish()
}

/** A Zstandard frame that does not state its size, as a streaming encoder writes. A block is bytes, or a count of zeros. */
function frameOf(blocks) {
  const parts = blocks.flatMap((block, i) => {
    const isRun = typeof block === 'number'
    const header = Buffer.alloc(3)
    header.writeUIntLE(((isRun ? block : block.length) << 3) | (isRun ? 2 : 0) | Number(i === blocks.length - 1), 0, 3)
    return [header, isRun ? Buffer.of(0) : block]
  })
  return Buffer.concat([Buffer.from('28b52ffd0058', 'hex'), ...parts])
}

test.each([
  ['plain', async () => encoded(OPS)],
  ['compressed', () => encodeEditCompressed(editOf(OPS))],
])('a %s edit is refused wherever it is cut', async (_, encode) => {
  const bytes = await encode()
  for (let length = 0; length < bytes.length; length += 3)
    await expectRefused(bytes.subarray(0, length), 'input', /truncated or damaged|is not a GRC-20 edit/)
})

test('an oversized edit is refused, also inside a small gzip file', async () => {
  const large = Buffer.concat([encoded(OPS), Buffer.alloc(64 << 20)])
  await expectRefused(gzipSync(large, { level: 1 }), 'limit', /larger than the 64 MiB/)
})

test('an edit with too many ops is refused before they are decoded', async () => {
  const count = new Writer()
  count.writeVarintNumber(1_000_001)
  await expectRefused(Buffer.concat([encoded([]).subarray(0, -1), count.finish()]), 'limit', /has 1000001 ops/)
})

test('an edit that would expand too much is refused before it does', async () => {
  const zeros = (bytes) => frameOf(Array(bytes >>> 17).fill(1 << 17))
  await expectRefused(packed(2 ** 31, zeros(2 ** 31)), 'limit', /would expand from \d+ to 2147483648 bytes/)
  await expectRefused(packed(32 << 20, zeros(32 << 20)), 'limit', /may expand 200 times/)
  // These declare less than they hold.
  await expectRefused(packed(1000, zeros(2 ** 31)), 'input', /does not decompress to the 1000 bytes/)
  await expectRefused(
    packed(1000, await compress(Buffer.alloc(8 << 20))),
    'input',
    /declares 1000 bytes but would expand to 8388608/,
  )
})

test('an edit of over 1 MiB reads from a frame that states no size, and with the version byte of the Rust encoder', async () => {
  const name = randomBytes(1 << 20).toString('hex')
  const edit = Buffer.from(encoded([entity(1, [NAME, name])]))
  edit[4] = 1
  const blocks = Array.from({ length: Math.ceil(edit.length / 1e5) }, (_, i) => edit.subarray(i * 1e5, (i + 1) * 1e5))
  const other = await testGraph()
  const [{ warnings }] = await other.import(save('rust', packed(edit.length, frameOf(blocks))), { space: SPACE })
  expect(await shortTriples(other)).toEqual([`#1 schema:name "${name}"`])
  expect(warnings).toEqual([expect.stringContaining('has version 1')])
})

const list = (...ops) => JSON.stringify([{ type: 'createEntity', id: hex(2), values: [] }, ...ops])
const valued = (value) => list({ type: 'createEntity', id: hex(3), values: [{ property: NAME, value }] })

test.each([
  ['a later version', Buffer.from(encoded(OPS)).fill(2, 4, 5), /of version 2/],
  ['a layout from before the specification', Buffer.from('\n\x04Name\x12\x050.0.1\x1a\x02\x08\x01'), /pre-spec layout/],
  ['a proposal', Buffer.from('\n\x051.0.0\x10\x02'), /proposal.*not an edit/],
  [
    'protobuf with ops of another layout',
    Buffer.from(`\n\x10${'\xff'.repeat(16)}\x1a\x02\x48\x01\x22\x00`, 'latin1'),
    /another layout/,
  ],
  ['random bytes', Buffer.from('89504e470d0a1a0a', 'hex'), /is not a GRC-20 edit/],
  ['JSON without ops', '{"name": "x"}', /no JSON list of ops/],
  ['truncated JSON', list().slice(0, -9), /line 1 is not JSON/],
  ['an unknown op', list({ type: 'mergeEntity', id: hex(1) }), /op 2 has a "type" that is not an op.*"mergeEntity"/],
  ['an op with a bad id', list({ type: 'deleteEntity', id: '0x12' }), /op 2 has a "id" that is not an id \("0x12"\)/],
  ['an op that lacks a field', list({ type: 'createRelation', id: hex(4) }), /op 2 has no "relationType"/],
  ['an integer that JSON rounds', valued({ type: 'integer', value: 2 ** 60 }), /write it as a string/],
  ['an unknown data type', valued({ type: 'constructor', value: 1 }), /not a data type/],
])('%s is refused by name', (_, content, message) => expectRefused(content, 'input', message, { space: OTHER_SPACE }))

test('an edit needs the id of a space, and takes no other graph', async () => {
  await expectRefused(encoded(OPS), 'input', /does not name its space.*`space`/, { space: undefined })
  await expectRefused(list(), 'input', /does not name its space/, { space: undefined })
  await expectRefused(encoded(OPS), 'input', /`space` takes a space's id.*"root"/, { space: 'root' })
  await expectRefused(encoded(OPS), 'input', /Leave `graph` out/, { graph: 'urn:example:g' })
  await expectRefused('<urn:a> <urn:b> 1 .', 'input', /a GRC-20 space keeps/, {
    graph: graphOf(SPACE),
    space: undefined,
  })
})

test('an edit comes from an ipfs:// address only if it is what the address names', async () => {
  const gateway = await startGateway()
  onTestFinished(gateway.stop)
  const other = await testGraph()
  const options = { space: SPACE, ipfsGateway: gateway.url }
  const large = entity(2, [11, { type: 'bytes', value: randomBytes(3 << 20) }])
  const [cid, forged] = [await gateway.add(encoded([OPS[0], large])), await gateway.add(encoded(OPS))]
  gateway.files.set(forged, encoded([entity(1, [NAME, 'Forged'])]))
  await other.import(`ipfs://${cid}`, options)
  await expect(other.import(`ipfs://${forged}`, options)).rejects.toThrow(/could not be fetched/)
  await expect(other.import('ipfs://nonsense', options)).rejects.toMatchObject({ code: 'input' })
  expect(await other.rows('SELECT ?name { ?e schema:name ?name }')).toEqual([{ name: 'Changed' }])
})
