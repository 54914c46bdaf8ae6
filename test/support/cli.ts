import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync } from 'node:fs'
import { rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { afterAll } from 'vitest'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))
export const CLI = join(ROOT, 'dist/cli/main.js')

/** Gives a function that makes a new empty folder. They are all removed after the test file. */
export function scratchFolder() {
  const parent = mkdtempSync(join(tmpdir(), 'stakegraph-'))
  // A whole install takes minutes to delete on a busy disk.
  afterAll(() => rm(parent, { recursive: true, force: true }), 600_000)
  return () => mkdtempSync(join(parent, 'case-'))
}

/** Starts a program. `finished` gives its exit code and output. */
export function start(command, args, { input = '', ...options } = {}) {
  const child = spawn(command, args, options)
  const output = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text
    })
  }
  child.stdin.on('error', () => {}).end(input)
  return { child, finished: once(child, 'close').then(([code]) => ({ code, ...output })) }
}

/** Runs the built command line. */
export function stakegraph(args, options) {
  return start(process.execPath, [CLI, ...args], options).finished
}
