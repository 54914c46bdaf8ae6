import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { brotliDecompressSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { storeFile } from '../../src/store/open.js'
import { hashOf } from '../../src/store/statements.js'
import { ROOT, scratchFolder } from '../support/cli.js'
import { testGraph } from '../support/graphs.js'
import { inStore } from '../support/store-file.js'

const folder = scratchFolder()
const MIXED = '<ethereum:0xfB6916095ca1df60bB79Ce92cE3Ea74c37c5d359>'
const LOWER = MIXED.toLowerCase()

test('an address that format 1 imported with capitals is found in either spelling, once', async () => {
  const store = folder()
  mkdirSync(store, { recursive: true })
  writeFileSync(
    storeFile(store),
    brotliDecompressSync(readFileSync(join(ROOT, 'test/fixtures/format-1/graph.sqlite.br'))),
  )
  const id = (term) =>
    inStore(store, 'INSERT INTO node (term) VALUES (?) ON CONFLICT DO UPDATE SET term = term RETURNING id', term)[0].id
  const [p, g] = [id('<urn:x:p>'), id('<urn:x:g>')]
  for (const [s, o] of [
    [MIXED, '"a"'],
    [LOWER, '"a"'],
    [MIXED, '"b"'],
    ['<urn:x:s>', MIXED],
    ['<urn:x:s>', '<ethereum:0xNo>'],
  ]) {
    inStore(
      store,
      'INSERT INTO statement (s, p, hash, g, owner, o) VALUES (?, ?, ?, ?, ?, ?)',
      id(s),
      p,
      hashOf(o),
      g,
      g,
      o,
    )
  }

  const graph = await testGraph({ store })
  for (const address of [MIXED, LOWER]) {
    expect(await graph.rows(`SELECT ?o { ${address} <urn:x:p> ?o } ORDER BY ?o`)).toEqual([{ o: 'a' }, { o: 'b' }])
    expect(await graph.rows(`SELECT ?s { ?s <urn:x:p> ${address}, <ethereum:0xNo> }`)).toEqual([{ s: 'urn:x:s' }])
  }
  expect(inStore(store, 'SELECT count(*) AS n FROM statement WHERE g = ?', g)).toEqual([{ n: 4 }])
})
