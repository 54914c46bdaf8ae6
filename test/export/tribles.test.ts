// triblespace is a Rust crate with no npm build. These are the rules of its `import::ntriples`, which skips a line
// that it cannot read and stores as text a typed value that it cannot hold, both without a word.
import { fileURLToPath } from 'node:url'
import { encodeEdit } from '@geoprotocol/grc-20'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { AWKWARD_QUADS } from '../support/awkward-quads.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { OTHER_SPACE, SPACE } from '../support/grc20.js'
import { asEdits, randomOps } from '../support/grc20-random.js'
import { scratchFiles } from '../support/scratch-files.js'
import { sampleGraph } from '../support/served.js'

const save = scratchFiles()
const XSD = 'http://www.w3.org/2001/XMLSchema#'

// No blank node is allowed here, so none can form the cycle that it refuses.
const IRI = '<([^\\x00-\\x20<>"{}|^`\\\\]*)>'
const ESCAPE = `\\\\(?:[ntrbf"'\\\\]|u(?![dD][89a-fA-F])[\\da-fA-F]{4}|U[\\da-fA-F]{8})`
// A language tag becomes a short string, of up to 32 bytes.
const LITERAL = `"((?:[^"\\\\\\n\\r]|${ESCAPE})*)"(?:\\^\\^${IRI}|@[a-zA-Z\\d-]{1,32})?`
const LINE = new RegExp(`^${IRI} ${IRI} (?:${IRI}|${LITERAL}) \\.$`)

const isI128 = (digits) => /^[+-]?\d+$/.test(digits) && BigInt.asIntN(128, BigInt(digits)) === BigInt(digits)
const ZONE = '(Z|[+-]\\d\\d:\\d\\d)?$'
/** Datatype → whether a value gets its native encoding. */
const NATIVE = {
  integer: isI128,
  decimal: (value) => isI128(value.replace('.', '')) && (value.split('.')[1] ?? '').length <= 38,
  double: (value) => /^-?(INF|\d+(\.\d+)?)$/.test(value),
  boolean: (value) => /^(true|false|1|0)$/.test(value),
  dateTime: (value) => new RegExp(`^-?\\d{4,}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d(\\.\\d{1,9})?${ZONE}`).test(value),
  date: (value) => new RegExp(`^-?\\d{4,}-\\d\\d-\\d\\d${ZONE}`).test(value),
  hexBinary: (value) => /^([\da-f]{2})*$/i.test(value),
  base64Binary: (value) => Buffer.from(value, 'base64').toString('base64') === value,
}

async function read(graph) {
  const lines = await exportedLines(graph, { format: 'ntriples' })
  expect(lines.filter((line) => !LINE.test(line))).toEqual([])
  return lines
    .map((line) => LINE.exec(line))
    .flatMap(([, , , , value, type]) => (type ? { value, type: type.replace(XSD, '') } : []))
}

test("every line of a chain's export is read, and every amount, count and time natively", async () => {
  const graph = await sampleGraph()
  await graph.addMapping('intuition')
  const typed = await read(graph)
  expect(new Set(typed.map(({ type }) => type))).toEqual(new Set(['decimal', 'integer', 'dateTime', 'date']))
  expect(typed.filter(({ type, value }) => !NATIVE[type](value))).toEqual([])
})

test('so is every line of imports and spaces, where only times, durations, shapes and huge decimals become text', async () => {
  const graph = await testGraph()
  const [edit] = asEdits(fc.sample(randomOps, { seed: 3, numRuns: 1 })[0], 100)
  await graph.import(save('random.grc2', encodeEdit(edit)), { space: SPACE })
  await graph.import(fileURLToPath(new URL('../fixtures/grc20/2024.edit.pb', import.meta.url)), { space: OTHER_SPACE })
  const asText = (await read(graph)).filter(
    ({ type, value }) => !NATIVE[type]?.(value) && !(type === 'decimal' && value.length > 38),
  )
  expect(new Set(asText.map(({ type }) => type.replace(/.*#/, '')))).toEqual(
    new Set(['time', 'duration', 'wktLiteral']),
  )

  await graph.import([
    save('awkward.nt', AWKWARD_QUADS.map(([s, p, o]) => `${s} ${p} ${o} .\n`).join('')),
    save('cycle.ttl', '_:a <urn:p> _:b . _:b <urn:p> _:a .'),
  ])
  expect((await read(graph)).length).toBeGreaterThan(asText.length)
})
