import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { CLI, ROOT, scratchFolder, stakegraph, start } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { SPACE } from '../support/grc20.js'
import { scratchFiles } from '../support/scratch-files.js'

const folder = scratchFolder()
const save = scratchFiles()
const stated = (value) => `<urn:s> <urn:p> "${value}" .\n`
const line = (value, name) => `<urn:s> <urn:p> "${value}" <urn:stakegraph:import:${name}> .`
const linesOf = async (store) => exportedLines(await testGraph({ store }))
const onUnix = test.skipIf(process.platform === 'win32')

test('different files that are piped in turn all stay, and the same bytes do not double', async () => {
  const store = folder()
  const pipe = (input, ...args) => stakegraph(['import', ...args, '--store', store], { input })
  await pipe(stated('a'), '/dev/stdin')
  const second = await pipe(stated('b'), '/dev/stdin')
  expect(second.stdout).toBe('/dev/stdin: 1 quad in urn:stakegraph:import:stdin:2 (named stdin-2)\n')
  expect(second.stderr).toContain('--name stdin')
  expect((await pipe(gzipSync(stated('b')), '-')).stderr).toContain('same bytes as the import "stdin-2"')
  expect(await linesOf(store)).toEqual([line('a', 'stdin'), line('b', 'stdin:2')])

  await pipe(stated('c'), '-', '--name', 'stdin')
  expect(await pipe('', '-', '--name', 'stdin')).toMatchObject({ stderr: expect.stringContaining('gave no bytes') })
  expect((await pipe('colour\nred\n', '-')).stderr).toContain('if it is not RDF, give --format')
  expect(await linesOf(store)).toEqual([line('b', 'stdin:2'), line('c', 'stdin')])
})

onUnix('so do those of a redirection, a descriptor and a named pipe', async () => {
  const cwd = folder()
  const script = `set -e; for v in 1 2; do
      echo "<urn:s> <urn:p> \\"file$v\\" ." > file; "$@" /dev/stdin < file; done
    mkfifo fifo; for v in 1 2; do
      echo "<urn:s> <urn:p> \\"fifo$v\\" ." > fifo &
      echo "<urn:s> <urn:p> \\"fd$v\\" ." | "$@" fifo /dev/fd/7 7<&0; done`
  const args = ['-c', script, 'sh', process.execPath, CLI, 'import', '--store', 'store']
  expect(await start('sh', args, { cwd }).finished).toMatchObject({ code: 0 })
  expect(await linesOf(join(cwd, 'store'))).toEqual([
    line('fd1', '7'),
    line('fd2', '7:2'),
    line('fifo1', 'fifo'),
    line('fifo2', 'fifo:2'),
    line('file1', 'stdin'),
    line('file2', 'stdin:2'),
  ])
})

onUnix('every kind of file is told by its content, and reads from a pipe as it does from the disk', async () => {
  const envelope = { artifact_type: 'a', atom: 'Vim', data: { name: 'V' }, meta: { provider: 'p' } }
  const files = {
    'a.ttl': '@prefix x: <urn:x:> . x:s x:p [ x:q 1 ] .',
    'b.nq': `${'# More than one block of bytes.\n'.repeat(40_000)}<urn:s> <urn:p> <urn:o> <urn:g> .`,
    'c.trig': 'GRAPH <urn:h> { <urn:s> <urn:p> 2 }',
    'd.jsonld': '{ "@id": "urn:s", "urn:p": 3 }',
    'e.rdf': '<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><r:Bag r:about="urn:s"/></r:RDF>',
    'f.csv': Buffer.from('\ufeffcity;size\r\nGenève;3\r\n', 'utf16le'),
    'g.json': JSON.stringify(envelope),
    'h.pb': readFileSync(join(ROOT, 'test/fixtures/grc20/2025.edit.pb')),
  }
  const [piped, saved] = [await testGraph(), await testGraph()]
  for (const graph of [piped, saved]) await graph.sync({ network: 'sample', toBlock: 100 })
  const fifo = join(folder(), 'fifo')
  await start('mkfifo', [fifo]).finished
  for (const [name, content] of Object.entries(files)) {
    const options = name === 'h.pb' ? { space: SPACE } : { name }
    const [expected] = await saved.import(save(name, content), options)
    const writer = start('sh', ['-c', 'cat "$0" > "$1"', expected.file, fifo])
    const [report] = await piped.import(fifo, options)
    await writer.finished
    expect(report).toMatchObject({ kind: expected.kind, quads: expected.quads })
    expect(report.quads).toBeGreaterThan(0)
  }
  expect(await exportedLines(piped)).toEqual(await exportedLines(saved))
})

test('a file that fails does not hide the warnings of those before it, and none is said twice', async () => {
  const files = [save('dirty.nt', `${stated('a')}bad\n`), save('empty.nt', '')]
  const run = (...more) => stakegraph(['import', ...files, ...more, '--skip-invalid', '--store', folder()])
  for (const { stderr } of [await run(), await run('missing.nt')])
    expect(stderr.match(/^warning: .*(dirty|empty)\.nt/gm)).toHaveLength(2)
})
