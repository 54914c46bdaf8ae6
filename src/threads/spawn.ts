import { type ResourceLimits, Worker } from 'node:worker_threads'

/** Every worker, by its file in dist/. */
const WORKERS = {
  'engine/worker.js': { maxOldGenerationSizeMb: 4096, stackSizeMb: 16 },
  'server/graph-worker.js': {},
  'store/wal-drain-worker.js': {},
  'sync/file-worker.js': {},
} as const

export type WorkerFile = keyof typeof WORKERS

const spares = new Map<WorkerFile, Worker>()

function start(file: WorkerFile, isWarmUp: boolean): Worker {
  // A worker cannot run TypeScript, so this names the built file from src/ and from dist/ alike.
  const worker = new Worker(new URL(`../../dist/${file}`, import.meta.url), {
    // The caller's flags, such as --input-type or a loader, are not meant for this file.
    execArgv: [],
    workerData: { isWarmUp },
    resourceLimits: WORKERS[file] satisfies ResourceLimits,
  })
  worker.unref()
  return worker
}

/** For a process that runs one command: starts its worker, which loads its modules while the caller loads the rest. */
export function warmUp(file: WorkerFile): void {
  // One that fails now is dropped. Its replacement fails the same way, with someone to tell.
  const worker = start(file, true).once('error', () => spares.delete(file))
  spares.set(file, worker)
}

export function spawn(file: WorkerFile): Worker {
  const worker = spares.get(file) ?? start(file, false)
  spares.delete(file)
  return worker
}
