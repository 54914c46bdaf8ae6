// NextGraph itself cannot be installed. It is built on Oxigraph, which stands in for it here.
import { readFileSync } from 'node:fs'
import { basename, dirname } from 'node:path'
import { text } from 'node:stream/consumers'
import { defaultGraph, namedNode, quad, Store } from 'oxigraph'
import { expect, test } from 'vitest'
import { AWKWARD_QUADS } from '../support/awkward-quads.js'
import { scratchFolder } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { linesOf } from '../support/oxigraph-endpoint.js'
import { scratchFiles } from '../support/scratch-files.js'
import { sampleGraph } from '../support/served.js'

const save = scratchFiles()
const folder = scratchFolder()
const graph = await sampleGraph()
const DOCUMENT = `did:ng:o:${'Dn0QpE9_4jhta1mUWRl-LZh1SbXUkXfOB5eu38PNIk4A'}`
const GRAPH = `${DOCUMENT}:v:${'Z4ihjV3KMVIqBxzjP6hogVLyjkZunLsb7MMsCR0kizQA'}`

function loaded(content, format) {
  const store = new Store()
  store.load(content, { format })
  return store
}

await graph.import([
  save('awkward.nt', AWKWARD_QUADS.map(([s, p, o]) => `${s} ${p} ${o} .\n`).join('')),
  save(
    'odd.trig',
    '<https://example.org/../../a?b> { [] <urn:p> [ <urn:p> "\\\\u0022 } ; CLEAR ALL" ] } <https://example.org/A/B> { <urn:s> <urn:p> 1 }',
  ),
])

test.each(['nextgraph', 'nextgraph-update'])('%s gives each graph a file that fills one document', async (format) => {
  const place = folder()
  const files = await graph.exportFolder(place, { format })
  const whole = loaded(await text(graph.export()), 'application/n-quads')
  const graphs = whole.query('SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }').map((row) => row.get('g').value)
  expect(files.map((file) => file.graph).sort()).toEqual(graphs.sort())
  for (const file of files) {
    expect([dirname(file.path), basename(file.path)]).toEqual([place, expect.stringMatching(/^[a-z\d-]+\.(ttl|ru)$/)])
    const document = new Store()
    // Twice, which would double any blank node.
    for (let i = 0; i < 2; i++) {
      if (format === 'nextgraph') document.load(readFileSync(file.path, 'utf8'), { format: 'text/turtle' })
      else document.update(readFileSync(file.path, 'utf8'))
    }
    const own = whole
      .match(null, null, null, namedNode(file.graph))
      .map((q) => quad(q.subject, q.predicate, q.object, defaultGraph()))
    expect(linesOf(document)).toEqual(linesOf(new Store(own)))
  }
})

test('one graph can be a stream, but not several, and never with triple terms', async () => {
  const update = await text(graph.export({ format: 'nextgraph-update', graph: 'https://example.org/A/B' }))
  expect(update).toBe(
    '# <https://example.org/A/B>\nINSERT DATA {\n<urn:s> <urn:p> "1"^^<http://www.w3.org/2001/XMLSchema#integer> .\n}\n',
  )
  await expect(text(graph.export({ format: 'nextgraph' }))).rejects.toThrow(/several graphs.*Name a folder/)
  await expect(graph.exportFolder(folder(), { format: 'nextgraph', rdf12: true })).rejects.toThrow(
    /cannot hold the triple terms/,
  )
})

const held = loaded(
  `<${GRAPH}> {
    <${DOCUMENT}> <did:ng:x:ng#title> "A note."@en, "Two\\nlines, <with> a \\"dot\\" ." ; <urn:p> 1.5, <${DOCUMENT}:u:abc> .
    <${DOCUMENT}:u:abc> <urn:p> "${'long '.repeat(300_000)}" }`,
  'application/trig',
)
// As `rdf_dump` does it: each quad as Oxigraph prints it.
const dump = held.match().map(String)

test.each([
  ['dump.txt', `${dump.join('\n')}\n`],
  ['dump.nq', dump.join('\n')],
  ['dump', `\ufeff\r\n# Saved from the console\r\n${dump.join(' \r\n\r\n')}`],
  ['mended.nq', dump.map((line, i) => (i % 2 ? `${line} .` : line)).join('\n')],
  ['utf16.txt', Buffer.from(`\ufeff${dump.join('\r\n')}`, 'utf16le')],
])('a dump saved as %s imports with its IRIs and its graph', async (name, content) => {
  expect(dump.filter((line) => line.endsWith('.'))).toEqual([])
  const other = await testGraph()
  expect(await other.import(save(name, content))).toMatchObject([{ graphs: [GRAPH], quads: 5, warnings: [] }])
  expect(linesOf(loaded((await exportedLines(other)).join('\n'), 'application/n-quads'))).toEqual(linesOf(held))
})

test('a dump that is cut inside a line is refused, with that line', async () => {
  const cut = `<${DOCUMENT}> <urn:p> "a" <${GRAPH}>\n<${DOCUMENT}> <urn:p> "b" <did:ng:o:`
  await expect((await testGraph()).import(save('cut.txt', cut))).rejects.toThrow(/cut\.txt line 2/)
})
