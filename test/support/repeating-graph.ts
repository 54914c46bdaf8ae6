import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll } from 'vitest'
import { openGraph, PREFIXES } from '../../src/index.js'
import { atoms } from './sample-facts.js'

const SOURCE = 'urn:stakegraph:31337:0x41faf84994e8f04cac0b7cb102098c936536b698'
export const RUST = `${SOURCE}:term:${atoms.find(({ label }) => label === 'Rust').id}`
export const PROLOGUE = Object.entries(PREFIXES)
  .map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}>\n`)
  .join('')

/** The sample with imports that repeat its statements. It closes after the test file. */
export async function repeatingGraph(folder) {
  const store = folder()
  const graph = await openGraph({ store })
  beforeAll(async () => {
    await graph.sync({ network: 'sample', ipfs: false })
    await graph.addMapping('intuition')
    // These repeat a typed table, a document, the vocabulary and each other, in one graph and across graphs.
    const repeats = `${PROLOGUE} <${RUST}> a sg:Atom ; rdfs:label "Rust" ; schema:name "Rust" .
    schema:Person rdfs:subClassOf schema:Thing . <urn:x:a> schema:price 1.5 ; schema:name "chat"@fr .`
    for (const [name, into] of Object.entries({ one: 'urn:x:shared', two: 'urn:x:shared', three: 'urn:x:other' })) {
      const file = join(folder(), `${name}.ttl`)
      writeFileSync(file, repeats)
      await graph.import(file, { graph: into })
    }
  })
  afterAll(() => graph.close())

  return { graph, store }
}
