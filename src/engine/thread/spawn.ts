import { Worker } from 'node:worker_threads'

// A worker cannot run TypeScript, so this names the built file from src/ and from dist/ alike.
const WORKER = new URL('../../../dist/engine/worker.js', import.meta.url)

let spare: Worker | undefined

function spawn(oneQuery: boolean): Worker {
  const worker = new Worker(WORKER, {
    // The caller's flags, such as --input-type or a loader, are not meant for this file.
    execArgv: [],
    workerData: { oneQuery },
    resourceLimits: { maxOldGenerationSizeMb: 4096, stackSizeMb: 16 },
  })
  worker.unref()
  return worker
}

/** For a process that runs one query: starts its worker, which loads Oxigraph while the caller loads the rest. */
export function warmUp(): void {
  // One that fails now is dropped. Its replacement fails the same way, with someone to tell.
  spare ??= spawn(true).once('error', () => {
    spare = undefined
  })
}

/** A worker that waits for its `WorkerSetup`. */
export function takeWorker(): Worker {
  const worker = spare ?? spawn(false)
  spare = undefined
  return worker
}
