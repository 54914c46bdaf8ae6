import { once } from 'node:events'
import { existsSync, readdirSync, readlinkSync, realpathSync } from 'node:fs'
import { join } from 'node:path'
import { DataFactory, Store } from 'n3'
import { describe, expect, test, vi } from 'vitest'
import { PREFIXES } from '../../src/index.js'
import { closeMatches, countMatches } from '../../src/library/match.js'
import { fromRdfJs } from '../../src/rdf/rdfjs.js'
import { scratchFolder } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { exported, parseRdf } from '../support/rdf-checks.js'
import { RUST, repeatingGraph } from '../support/repeating-graph.js'

const { namedNode, literal, variable, blankNode, defaultGraph, quad } = DataFactory
const folder = scratchFolder()
const { graph, store } = await repeatingGraph(folder)

const line = ({ subject, predicate, object, graph }) =>
  `${[subject, predicate, object, graph].map(fromRdfJs).join(' ').trimEnd()} .`
const lines = async (stream) => (await stream.toArray()).map(line).sort()

describe('match', () => {
  test('gives what an N3 store of the export gives, for every shape of pattern, and 0 is counted only for none', async () => {
    const quads = await parseRdf(await exported(graph, 'nquads'), 'nquads')
    const reference = new Store([...quads, ...quads.map((q) => quad(q.subject, q.predicate, q.object))])
    const probes = quads.filter((q, i) => i === 2500 || (q.graph.value === 'urn:x:other' && q.subject.value === RUST))
    const tried = new Set()
    for (const probe of probes) {
      for (let shape = 1; shape < 8; shape++) {
        const terms = [probe.subject, probe.predicate, probe.object].map((term, i) => (shape & (1 << i) ? term : null))
        for (const g of [null, probe.graph, defaultGraph()]) {
          const pattern = [...terms, g]
          const key = JSON.stringify(pattern)
          if (tried.size === tried.add(key).size) continue
          const expected = reference.getQuads(...pattern).filter((q) => g || q.graph.value !== '')
          expect(await lines(graph.match(...pattern)), key).toEqual(expected.map(line).sort())
          const count = await graph.countQuads(...pattern)
          if (terms[0]) expect(count).toBe(expected.length)
          else expect(count).toBeGreaterThan(0)
        }
      }
    }
  })

  test.each([{ supported: true }, { asOf: 200, minSupport: 2 }, { vocabulary: true }])(
    'with %j sees what an export sees',
    async (view) => {
      expect(await lines(graph.match(null, null, null, null, view))).toEqual(await exportedLines(graph, view))
      const union = new Set(await exportedLines(graph, { ...view, format: 'ntriples' }))
      expect(await lines(graph.match(null, null, null, defaultGraph(), view))).toEqual([...union])
    },
  )

  test('counts in the view that it is given', () => {
    const pattern = [namedNode(RUST), null, null, null]
    expect(countMatches(store, pattern, { asOf: 1 })).toBeLessThan(countMatches(store, pattern, {}))
  })

  test('reads variables as wildcards, and other spellings as the stored ones', async () => {
    const found = (p, o) => lines(graph.match(variable('s'), p, o, defaultGraph()))
    const price = `<urn:x:a> <http://schema.org/price> "1.5"^^<${PREFIXES.xsd}decimal> .`
    expect(await found(namedNode('https://schema.org/price'), variable('o'))).toEqual([price])
    expect(await found(null, literal('+01.50', namedNode(`${PREFIXES.xsd}decimal`)))).toContain(price)
    expect(await found(null, { termType: 'Literal', value: 'chat', language: 'FR' })).toHaveLength(1)
  })

  test('finds nothing for a term that the store cannot hold there, and refuses what is no term', async () => {
    const triple = quad(namedNode(RUST), namedNode(RUST), namedNode(RUST))
    for (const pattern of [
      [blankNode()],
      [literal('Rust')],
      [null, null, triple],
      [defaultGraph()],
      [namedNode('a> b')],
    ]) {
      expect([await lines(graph.match(...pattern)), await graph.countQuads(...pattern)]).toEqual([[], 0])
    }
    await expect(graph.match(null, 'schema:name').toArray()).rejects.toThrow(
      /predicate to match must be .* RDF\/JS term/,
    )
    await expect(graph.match(null, null, null, null, { asOf: 'soon' }).toArray()).rejects.toThrow(/`asOf`/)
  })

  test('a stream keeps its snapshot through a sync, while a later one sees the new state', async () => {
    const growing = await testGraph()
    await growing.sync({ network: 'sample', ipfs: false, toBlock: 200 })
    const before = await exportedLines(growing)
    const early = growing.match()
    await once(early, 'readable')
    await growing.sync({ network: 'sample', ipfs: false })
    expect(await lines(growing.match())).toEqual(await exportedLines(growing))
    expect(await lines(early)).toEqual(before)
  })

  // Only Linux lists a process's open files.
  test.runIf(existsSync('/proc/self/fd'))('open streams share a connection, which closes after them', async () => {
    const store = realpathSync(folder())
    const own = await testGraph({ store })
    await own.sync({ network: 'sample', ipfs: false, toBlock: 200 })
    const connections = () =>
      readdirSync('/proc/self/fd')
        .map((fd) => `/proc/self/fd/${fd}`)
        .filter((link) => existsSync(link) && readlinkSync(link) === join(store, 'graph.sqlite-wal')).length
    const streams = Array.from({ length: 20 }, () => own.match())
    await Promise.all(streams.map((stream) => once(stream, 'readable')))
    expect([1, 2]).toContain(connections())
    for (const stream of streams) stream.destroy()
    await vi.waitFor(() => expect(connections()).toBe(0), 10_000)
    await own.countQuads()
    closeMatches(store)
    expect(connections()).toBe(0)
  })
})
