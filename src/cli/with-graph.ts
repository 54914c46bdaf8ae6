import { existsSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import type { Command } from 'commander'
import type { Graph } from '../index.js'
import type { Progress } from '../progress.js'
import { Interrupted } from './failure.js'
import { warn } from './output.js'
import { ProgressDisplay } from './progress.js'

/** What a command passes on to a long call of the library. */
export interface CallOptions {
  signal: AbortSignal
  onProgress: (progress: Progress) => void
  onWarning: (text: string) => void
  /** A line for stderr that is neither progress nor a warning. */
  onNews: (text: string) => void
}

interface Access {
  /** Only a command that brings data creates a store. If it fails and has brought none, the new folder goes again. */
  create: boolean
  /** What the user is told after Ctrl-C. */
  whenStopped?: string
  maxQuads?: number | undefined
}

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const

/** Opens the store of `--store`, runs `work` with progress and Ctrl-C wired up, and closes the store. */
export async function withGraph<T>(
  command: Command,
  { create, whenStopped, maxQuads }: Access,
  work: (graph: Graph, call: CallOptions, clearProgress: () => void) => Promise<T>,
): Promise<T> {
  const { openGraph } = await import('../index.js')
  // A query to an endpoint has none.
  const { store } = command.optsWithGlobals<{ store?: string }>()
  const made = create && store ? outermostMissing(resolve(store)) : undefined
  const graph = await openGraph({ store, create, maxQuads })
  const display = new ProgressDisplay(process.stderr)
  const controller = new AbortController()
  const release = (): void => {
    for (const signal of STOP_SIGNALS) process.off(signal, stop)
  }
  // With the handlers gone, a second Ctrl-C ends the process at once. The store's transactions make that safe.
  const stop = (signal: NodeJS.Signals): void => {
    release()
    controller.abort(new Interrupted(signal, whenStopped))
  }
  for (const signal of STOP_SIGNALS) process.on(signal, stop)
  let failed = false
  try {
    return await work(
      graph,
      {
        signal: controller.signal,
        onProgress: (progress) => display.update(progress),
        onWarning: (text) => {
          display.clear()
          warn(text)
        },
        onNews: (text) => {
          display.clear()
          process.stderr.write(`${text}\n`)
        },
      },
      () => display.clear(),
    )
  } catch (error) {
    failed = true
    throw controller.signal.aborted ? controller.signal.reason : error
  } finally {
    release()
    display.clear()
    await graph.close()
    if (failed && made) (await import('../store/discard.js')).discardIfEmpty(resolve(store!), made)
  }
}

/** The first folder on this path that does not exist yet. */
function outermostMissing(path: string): string | undefined {
  if (existsSync(path) || dirname(path) === path) return undefined
  return outermostMissing(dirname(path)) ?? path
}
