import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { text } from 'node:stream/consumers'
import { expect, test } from 'vitest'
import { CLI, scratchFolder, stakegraph } from '../support/cli.js'
import { ENDLESS, LARGE, LARGE_CSV } from '../support/large-answers.js'

const store = scratchFolder()()
await stakegraph(['sync', 'sample', '--store', store])
const command = (query) => ['query', query, '--store', store, '--format', 'csv']

/** Resolves once the command has begun to write, to a pipe that is not read. */
async function begun() {
  const child = spawn(process.execPath, [CLI, ...command(ENDLESS)])
  const ended = Promise.all([once(child, 'exit'), text(child.stderr)]).then(([[code], stderr]) => ({ code, stderr }))
  await once(child.stdout, 'readable')
  return { child, ended }
}

test('a large answer is written whole', async () => {
  const { code, stdout } = await stakegraph(command(LARGE))
  expect([code, stdout === LARGE_CSV]).toEqual([0, true])
})

test('a reader that leaves ends the command quietly', async () => {
  const { child, ended } = await begun()
  child.stdout.destroy()
  expect(await ended).toEqual({ code: 0, stderr: '' })
})

test('a signal after the first rows fails the command, even if nobody reads', async () => {
  const { child, ended } = await begun()
  child.kill('SIGTERM')
  expect(await ended).toEqual({ code: 143, stderr: 'Stopped.\n' })
})
