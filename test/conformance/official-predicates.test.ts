import { readFileSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { startAnvil } from '../support/anvil.js'
import { testGraph } from '../support/graphs.js'
import { MultiVault } from '../support/multivault.js'

const file = new URL('../../../shared/data/intuition/enshrined-predicates.jsonl', import.meta.url)
const official = readFileSync(file, 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line))

test('the shipped mapping covers every official predicate, and joins them with the legacy ones', async () => {
  const anvil = await startAnvil()
  onTestFinished(anvil.stop)
  const vault = await MultiVault.deploy(anvil)
  const author = await vault.account('author')
  const legacy = ['https://schema.org/keywords', 'https://schema.org/FollowAction']
  const predicates = await vault.createAtoms(author, [...legacy, ...official.map(({ data }) => data)])
  const [subject, ...objects] = await vault.createAtoms(author, ['subject', ...predicates.map((_, i) => `object ${i}`)])
  await vault.createTriples(
    author,
    predicates.map((predicate, i) => [subject, predicate, objects[i]]),
  )

  const graph = await testGraph()
  await graph.sync({ rpc: anvil.url, contract: vault.address, ipfs: false })
  expect((await graph.addMapping('intuition'))[0].statements).toBe(predicates.length)
  const objectOf = (name) => `object ${2 + official.findIndex((predicate) => predicate.name === name)}`
  const reached = async (property) =>
    (await graph.rows(`SELECT ?l { ?s ${property}/rdfs:label ?l } ORDER BY ?l`)).map(({ l }) => l)
  expect(await reached('schema:keywords')).toEqual(['object 0', objectOf('has tag')])
  expect(await reached('schema:follows')).toEqual(['object 1', objectOf('follow')])
})
