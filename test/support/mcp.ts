import { Client } from '@modelcontextprotocol/client'
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio'
import { expect } from 'vitest'

/** Joins every statement with every other, twice, so it never ends. */
export const ENDLESS = 'SELECT (MAX(CONCAT(STR(?a), STR(?d), STR(?g))) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }'

/** Starts a server with the official client. `call` gives a tool's reply, with what is untrusted also at the top. */
export async function connect(command, args, options?) {
  const client = new Client({ name: 'test', version: '1' }, options)
  const transport = new StdioClientTransport({ command, args, stderr: 'pipe' })
  const log = { stderr: '' }
  transport.stderr.on('data', (text) => {
    log.stderr += text
  })
  await client.connect(transport)
  async function call(name, given = {}, options?) {
    const { content, isError = false } = await client.callTool({ name, arguments: given }, options)
    const [{ text }] = content
    const reply = text.startsWith('{') ? JSON.parse(text) : {}
    return { ...reply, ...reply.untrusted, isError, text, bytes: Buffer.byteLength(text) }
  }
  const sparql = (query, more?) => call('sparql', { query, ...more })
  return { client, call, sparql, log, close: () => client.close() }
}

/** What a model does with the sample under the default bounds, mending each mistake by what the reply says. */
export async function exploreSample({ call, sparql }) {
  const found = await call('find', { text: 'rust' })
  const rust = found.rows.find(({ label }) => label === 'Rust')
  expect(rust).toMatchObject({
    id: expect.stringMatching(/^0x[\da-f]{64}$/),
    staked: expect.stringMatching(/^[\d.]+$/),
  })

  const { queries } = await call('list_queries')
  expect(queries.find(({ name }) => name === 'claims-about').params).toEqual({ term: 'term' })
  const claims = await call('run_query', { name: 'claims-about', params: { term: rust.id } })
  expect(claims.rows.length).toBeGreaterThan(0)
  for (const { claim } of claims.rows) expect(claim).toContain('Rust')

  const misspelt = 'SELECT ?staked { ?term sg:termId $id ; sg:stakd ?staked }'
  const params = { id: rust.id }
  const empty = await sparql(misspelt, { params })
  expect(empty).toMatchObject({ rows: [], next: expect.stringContaining('warnings') })
  const [, meant] = /Did you mean (\S+)\?/.exec(empty.warnings[0])
  const mended = misspelt.replace('sg:stakd', meant)
  expect((await sparql(mended, { params })).rows).toEqual([{ staked: rust.staked }])

  expect(await sparql(ENDLESS, { timeout: 1 })).toMatchObject({
    isError: true,
    failed: 'timeout',
    error: expect.stringContaining('1 s'),
    next: expect.stringContaining('Narrow the query'),
  })
  expect((await sparql(mended, { params })).rows).toEqual([{ staked: rust.staked }])

  const pattern = '{ ?event sg:inVault ?vault ; sg:inTransaction ?hash }'
  const [{ total }] = (await sparql(`SELECT (COUNT(*) AS ?total) ${pattern}`)).rows
  const events = []
  let pages = 0
  for (let offset = 0; offset >= 0; pages++) {
    const page = await sparql(`SELECT * ${pattern} ORDER BY ?event`, { offset })
    expect(page.bytes).toBeLessThanOrEqual(40_000)
    events.push(...page.rows.map(({ event }) => event))
    offset = page.cut ? Number(/`offset`: (\d+)/.exec(page.cut)[1]) : -1
  }
  expect(pages).toBeGreaterThan(1)
  expect([events.length, new Set(events).size]).toEqual([total, total])
}
