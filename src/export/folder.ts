import { createWriteStream } from 'node:fs'
import { mkdir, mkdtemp, readdir, rename, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import type { Part } from '../exporter.js'
import { explainWriteFailure } from '../files/write-failure.js'

export interface ExportedFile {
  path: string
  /** For NextGraph: the named graph that it holds. */
  graph?: string | undefined
}

const EDIT = /^edit-\d{5,}\.grc2z?$/

/** Writes the parts into a folder. What was there stays until all of them are complete. */
export async function writeFolder(
  folder: string,
  parts: AsyncIterable<Part>,
  signal?: AbortSignal,
): Promise<ExportedFile[]> {
  const written = new Map<string, string | undefined>()
  let staging: string | undefined
  try {
    for await (const { name, graph, content } of parts) {
      staging ??= await mkdir(folder, { recursive: true }).then(() => mkdtemp(join(folder, '.partial-')))
      await pipeline(content, createWriteStream(join(staging!, name)), { signal })
      written.set(name, graph)
    }
    const names = [...written.keys()]
    for (const name of names) await rename(join(staging!, name), join(folder, name))
    // The last edits of a longer, earlier export would be replayed after these.
    const stale = names.some((name) => EDIT.test(name)) ? await readdir(folder) : []
    for (const name of stale) if (EDIT.test(name) && !written.has(name)) await rm(join(folder, name))
    return [...written].map(([name, graph]) => ({ path: join(folder, name), graph }))
  } catch (error) {
    throw explainWriteFailure(error, folder)
  } finally {
    if (staging) await rm(staging, { recursive: true, force: true })
  }
}
