import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll } from 'vitest'

/** Gives a function that saves a file in a folder of this test file's own, and returns its path. */
export function scratchFiles() {
  const folder = mkdtempSync(join(tmpdir(), 'stakegraph-files-'))
  afterAll(() => rmSync(folder, { recursive: true }))
  return (name: string, content: string | Uint8Array) => {
    writeFileSync(join(folder, name), content)
    return join(folder, name)
  }
}

export async function collect<T>(chunks: AsyncIterable<T[]>) {
  const all: T[][] = []
  for await (const chunk of chunks) all.push(chunk)
  return all.flat()
}
