import { readdirSync, readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { parse } from 'csv-parse/sync'
import iconv from 'iconv-lite'
import { expect, test } from 'vitest'
import { SAVED_AS, toCsv } from '../support/csv-variants.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { scratchFiles } from '../support/scratch-files.js'

const DATA = fileURLToPath(new URL('../../../shared/data/intuition/', import.meta.url))
const save = scratchFiles()

// Counted with Python's csv module.
const ROWS = {
  'coinmarketcap_cryptocurrency_data.csv': 190,
  'dapp_list_base_nodes.csv': 80,
  'imdb_top_100_movies.csv': 100,
  'predicates.csv': 52,
  'preferences_atoms.csv': 16,
  'preferences_triples.csv': 15,
  'spaceship.csv': 32,
  'top-web3-developer-tooling.csv': 18,
  'upcoming-crypto-conferences.csv': 360,
}

test.each(readdirSync(`${DATA}populator`))('%s imports with all its rows, however it is saved', async (name) => {
  const graph = await testGraph()
  const linesOf = async (content) => {
    await graph.import(save(name, content))
    return exportedLines(graph)
  }
  const original = readFileSync(`${DATA}populator/${name}`)
  const clean = await linesOf(original)
  expect(clean.filter((line) => /vocab:Draft(Atom|Triple)>/.test(line))).toHaveLength(ROWS[name])
  const rows = parse(original, { relax_column_count: true })
  // Windows-1252 has no emoji, so that variant is compared with the text that it can hold.
  const narrowed = await linesOf(iconv.decode(iconv.encode(toCsv(rows), 'windows-1252'), 'windows-1252'))
  for (const [variant, write] of Object.entries(SAVED_AS))
    expect(await linesOf(write(rows)), variant).toEqual(variant === 'Windows-1252' ? narrowed : clean)
})

test('a real run gives an artifact for each of its five providers', async () => {
  const graph = await testGraph()
  await graph.sync({ network: 'sample' })
  const file = `${DATA}enrichment-run.json`
  await expect(graph.import(file)).rejects.toThrow(/is for "Spotify Track 0ojU4I7FDbtkvh4lnkPI1C" or "https:/)
  expect((await graph.import(file, { atom: 'Rust' }))[0].warnings).toEqual([])
  const rows = await graph.rows(`SELECT ?g ?type ?name {
    GRAPH ?g { ?x sg:artifactType ?type; sg:fetchedAt ?time; sg:sourceUrl ?url OPTIONAL { ?x schema:name ?name } } }`)
  const { artifacts } = JSON.parse(readFileSync(file, 'utf8')).enrichment
  expect(new Set(rows)).toEqual(
    new Set(
      artifacts.map(({ artifact_type, data, meta }) => ({
        g: `urn:stakegraph:enrichment:${meta.provider}`,
        type: artifact_type,
        name: data.name ?? data.title ?? null,
      })),
    ),
  )
})
