import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { CLI, ROOT, scratchFolder, stakegraph, start } from '../support/cli.js'
import { startLoopback } from '../support/loopback.js'
import { parseRdf } from '../support/rdf-checks.js'

const folder = scratchFolder()
const cwd = folder()
const run = (...args) => stakegraph(args, { cwd })
const COUNT_RUST = 'SELECT (COUNT(*) > 0 AS ?found) { ?atom rdfs:label $name }'

async function csv(...args) {
  const { code, stdout, stderr } = await run('query', ...args, '--format', 'csv')
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
  return stdout.trimEnd().split('\r\n')
}

async function failure(...args) {
  const { code, stdout, stderr } = await run(...args)
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' })
  expect(stderr).not.toMatch(/^\s+at |probably a bug/m)
  return stderr
}

function file(name, content) {
  const path = join(folder(), name)
  writeFileSync(path, content)
  return path
}

beforeAll(async () => {
  expect(await run('sync', 'sample')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/[1-9][\d,]* new events/),
  })
})

describe('every command', () => {
  test.each(['sync', 'query', 'queries', 'export', 'import', 'status'])('%s --help has examples', async (name) => {
    expect((await run(name, '--help')).stdout).toMatch(new RegExp(`--store[^]*Examples:[^]*stakegraph ${name}`))
  })

  test('takes --store before or after its name', async () => {
    const store = join(cwd, '.stakegraph')
    const before = await stakegraph(['--store', store, 'status'], { cwd: folder() })
    expect(before).toMatchObject({ code: 0, stdout: expect.stringContaining('Source sample') })
    expect(await stakegraph(['status', '--store', store], { cwd: folder() })).toEqual(before)
  })

  test.each([['status'], ['export'], ['sync'], ['query', 'top-claims']])('%s creates no store', async (...args) => {
    const empty = folder()
    expect(await stakegraph(args, { cwd: empty })).toMatchObject({ code: 1, stderr: expect.stringContaining('sync') })
    expect(readdirSync(empty)).toEqual([])
  })

  test('keeps escape sequences out of its errors', async () => {
    for (const args of [['query', '\x1b[2Jgone.rq'], ['\x1b[2J'], ['sync', '--to-block', '\x1b[2J']]) {
      const stderr = await failure(...args)
      expect(stderr).toContain('\\u001b[2J')
      expect(stderr).not.toContain('\x1b')
    }
  })
})

describe('sync', () => {
  test('a second run finds nothing new', async () => {
    expect((await run('sync', 'sample')).stdout).toContain(' 0 new events')
  })

  test('stops at --to-block, however the number is written', async () => {
    const store = folder()
    const logs = join(ROOT, 'sample/logs.ndjson.gz')
    const lines = gunzipSync(readFileSync(logs)).toString().trim().split('\n')
    const block = JSON.parse(lines[lines.length >> 1]).blockNumber
    await run('sync', '--logs', logs, '--chain-id', '31,337', '--to-block', block, '--no-ipfs', '--store', store)
    const { sources } = JSON.parse((await run('status', '--json', '--store', store)).stdout)
    expect(sources).toMatchObject([{ chainId: 31337, block: Number(block) }])
    expect(await failure('sync', 'sample', '--to-block', '1.5')).toContain('whole number')
  })

  test('Ctrl-C while a node is silent stops it, and leaves a store that opens', async () => {
    const node = await startLoopback(() => child.killed || child.kill('SIGINT'))
    onTestFinished(node.stop)
    const store = folder()
    const source = ['--rpc', node.url, '--contract', `0x${'11'.repeat(20)}`]
    const { child, finished } = start(process.execPath, [CLI, 'sync', ...source, '--no-ipfs', '--store', store])
    expect(await finished).toMatchObject({ code: 130, stderr: expect.stringMatching(/^Stopped.*continue\.\n$/) })
    expect((await run('status', '--store', store)).code).toBe(0)
  })
})

describe('query', () => {
  test('takes text, a file as Windows saves it, or stdin', async () => {
    const found = ['found', 'true']
    const utf16 = file('my query.rq', Buffer.from(`\ufeff# é\r\n${COUNT_RUST}\r\n`, 'utf16le'))
    expect(await csv(COUNT_RUST, '--param', 'name=Rust')).toEqual(found)
    expect(await csv(utf16, '--param', 'name=Rust')).toEqual(found)
    const piped = await stakegraph(['query', '-', '-p', 'name=Rust', '-f', 'csv'], {
      cwd,
      input: `\ufeff${COUNT_RUST}`,
    })
    expect(piped.stdout).toBe('found\r\ntrue\r\n')
  })

  test('writes a table by default, cut to --limit', async () => {
    const [, ...rows] = await csv('largest-stakers', '--limit', '2')
    const { stdout } = await run('query', 'largest-stakers', '--limit', '2')
    expect(stdout).toMatch(/^account +value +positions/)
    expect(stdout.match(/0x[0-9a-f]{40}/g)).toEqual(rows.map((row) => row.match(/0x\w+/)[0]))
  })

  test("a saved copy of a shipped query keeps its parameters' defaults", async () => {
    const copy = file('mine.rq', (await run('queries', 'contested-claims')).stdout)
    const answer = await csv('contested-claims')
    expect(answer.length).toBeGreaterThan(1)
    expect(await csv(copy)).toEqual(answer)
  })

  test('a parameter that looks like SPARQL stays one value', async () => {
    const value = 'x" } UNION { ?s ?p ?o } # a=b'
    const { stdout } = await run('query', 'SELECT ?x { BIND($value AS ?x) }', '-p', `value=${value}`, '-f', 'json')
    expect(JSON.parse(stdout).results.bindings).toEqual([{ x: { type: 'literal', value } }])
  })

  test.each([
    [['top-clams'], /Did you mean top-claims\?/],
    [['missing.rq'], /missing\.rq/],
    [['portfolio'], /needs the parameter "account"/],
    [['search', '-p', 'text'], /NAME=VALUE/],
    [['search', '-p', 'text=a', '-p', 'text=b'], /given twice/],
    [['top-claims', '--format', 'pdf'], /table, json, csv/],
    [['SELECT *\n{ ?s ?p }'], /line 2/],
    [['SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }', '--timeout', '0.5'], /0\.5/],
  ])('%j says what is wrong', async (args, message) => {
    expect(await failure('query', ...args)).toMatch(message)
  })

  test('loads nothing that only sync, import or export needs', async () => {
    const hooks = file(
      'hooks.mjs',
      `export function resolve(name, context, next) {
        if (/^(viem|jsonld|n3|iconv-lite|multiformats|csv-parse|rdfxml|ipfs-|@ipld)/.test(name)) throw new Error(name)
        return next(name, context)
      }`,
    )
    const register = `data:text/javascript,import {register} from 'node:module'; register('file://${hooks}')`
    const args = ['--import', register, CLI, 'query', 'top-claims']
    expect(await start(process.execPath, args, { cwd }).finished).toMatchObject({ code: 0, stderr: '' })
  })
})

test('queries lists the names with what each needs, with no store', async () => {
  expect((await stakegraph(['queries'], { cwd: folder() })).stdout).toMatch(/^portfolio -p account=\.\.\. +An account/m)
})

describe('export', () => {
  test('takes the format from the extension, and compresses .gz', async () => {
    const output = join(folder(), 'graph.TTL.gz')
    expect(await run('export', '--output', output)).toEqual({ code: 0, stdout: '', stderr: '' })
    const turtle = gunzipSync(readFileSync(output)).toString()
    expect(turtle).toBe((await run('export', '--format', 'turtle')).stdout)
    expect(await parseRdf(turtle, 'turtle')).not.toEqual([])
  })

  test('--graph keeps to one graph', async () => {
    const [{ iri }] = JSON.parse((await run('status', '--json')).stdout).sources
    const quads = await parseRdf((await run('export', '--graph', `${iri}:edges`)).stdout, 'nquads')
    expect(new Set(quads.map((quad) => quad.graph.value))).toEqual(new Set([`${iri}:edges`]))
  })

  test('refuses an extension that would mislead', async () => {
    expect(await failure('export', '--output', 'graph.csv')).toContain('--format')
    expect(existsSync(join(cwd, 'graph.csv'))).toBe(false)
  })

  test('ends quietly when the reader has had enough', async () => {
    const { child, finished } = start(process.execPath, [CLI, 'export'], { cwd })
    child.stdout.once('data', () => child.stdout.destroy())
    expect(await finished).toMatchObject({ code: 0, stderr: '' })
  })
})

test('import reports each file, and status shows it', async () => {
  const store = ['--store', join(folder(), 'new')]
  const notes = file('notes.ttl', '<urn:a> <urn:b> "c", "d" .')
  expect((await run('import', notes, '--graph', 'urn:notes', ...store)).stdout).toBe(`${notes}: 2 quads in urn:notes\n`)
  expect((await run('status', ...store)).stdout).toContain('urn:notes: 2 quads')
  expect(await csv('SELECT ?o FROM <urn:notes> { ?s ?p ?o } ORDER BY ?o', ...store)).toEqual(['o', 'c', 'd'])
})
