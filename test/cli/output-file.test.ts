import { lstatSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { expect, test } from 'vitest'
import { writeOutputFile } from '../../src/cli/output-file.js'
import { scratchFolder } from '../support/cli.js'

const folder = scratchFolder()
const { signal } = new AbortController()

test('a failure halfway leaves the earlier file and nothing else', async () => {
  const here = folder()
  writeFileSync(join(here, 'graph.nq'), 'earlier')
  async function* failing() {
    yield 'half'
    throw new Error('broken')
  }
  await expect(writeOutputFile(join(here, 'graph.nq'), Readable.from(failing()), signal)).rejects.toThrow('broken')
  expect(readdirSync(here)).toEqual(['graph.nq'])
  expect(readFileSync(join(here, 'graph.nq'), 'utf8')).toBe('earlier')
})

test('a link is written through, and a private file stays private', async () => {
  const here = folder()
  writeFileSync(join(here, 'real.nq'), 'earlier', { mode: 0o600 })
  symlinkSync('real.nq', join(here, 'link.nq'))
  await writeOutputFile(join(here, 'link.nq'), Readable.from(['new']), signal)
  expect(readFileSync(join(here, 'real.nq'), 'utf8')).toBe('new')
  expect(lstatSync(join(here, 'link.nq')).isSymbolicLink()).toBe(true)
  expect(lstatSync(join(here, 'real.nq')).mode & 0o777).toBe(0o600)
})

test('a missing folder, or a folder as the file, is named as the cause', async () => {
  const write = (path) => writeOutputFile(path, Readable.from(['a']), signal)
  await expect(write(join(folder(), 'no', 'graph.nq'))).rejects.toThrow(/graph\.nq: its folder does not exist/)
  await expect(write(folder())).rejects.toThrow(/it is a folder/)
})
