import { createRequire } from 'node:module'
import { setFlagsFromString } from 'node:v8'
import { workerData } from 'node:worker_threads'
import type * as Oxigraph from 'oxigraph'

interface Heap {
  memory: { buffer: ArrayBuffer }
  __wbindgen_malloc(bytes: number, align: number): number
  __wbindgen_free(pointer: number, bytes: number, align: number): void
}

type InstanceClass = new (...args: unknown[]) => { exports: Heap }

const RESERVE_BYTES = 128 << 20
// Near the end of the 4 GiB, asking for more than is needed would itself fail.
const LAST_RESERVE = 3.5 * 2 ** 30
// From here on, one list that doubles can ask for more than is left.
const NEARLY_FULL = 2 ** 30

// V8 optimises WebAssembly so eagerly that a short query then waits, at exit, for code that it will never run. The flag
// is set this late because any flag makes Node compile its own modules anew, and only in a process that is ours.
if (workerData?.isWarmUp) setFlagsFromString('--wasm-tiering-budget=500000000')

let heap: Heap | undefined

/** The package does not export its instance, so it is noted as the package makes it. This thread is ours alone. */
function load(): typeof Oxigraph {
  const wasm = (globalThis as unknown as { WebAssembly: { Instance: InstanceClass } }).WebAssembly
  const { Instance } = wasm
  wasm.Instance = class extends Instance {
    constructor(...args: unknown[]) {
      super(...args)
      heap = this.exports
    }
  }
  try {
    return createRequire(import.meta.url)('oxigraph')
  } finally {
    wasm.Instance = Instance
  }
}

export const oxigraph: typeof Oxigraph = load()

let panic: string | undefined

/** Oxigraph reports a panic on the console, and then traps as it does when out of memory. This keeps the report. */
export function catchPanics(): void {
  const report = console.error
  console.error = (...args: unknown[]): void => {
    const reason = /^panicked at .*\n(.*)/.exec(String(args[0]))?.[1]
    if (reason === undefined) report(...args)
    else panic = reason
  }
}

/** Why Oxigraph trapped, if it did. After a panic, `error` may be a later one from cleaning up. */
export function trapOf(error: unknown): (Error & { outOfMemory: boolean }) | undefined {
  const trap = (message: string, outOfMemory: boolean) => Object.assign(new Error(message), { outOfMemory })
  if (panic) return trap(`Oxigraph panicked: ${panic}`, /capacity overflow|alloc/i.test(panic))
  if (!(error instanceof Error) || error.name !== 'RuntimeError') return undefined
  return trap(error.message, (heap?.memory.buffer.byteLength ?? 0) > NEARLY_FULL)
}

/**
 * Oxigraph grows its heap 64 KiB at a time, and V8 may answer each step with a full garbage collection. Taking a large
 * block and giving it back makes that one step. Pages that are never used take no memory.
 */
export function reserveHeap(): void {
  if (!heap || heap.memory.buffer.byteLength > LAST_RESERVE) return
  heap.__wbindgen_free(heap.__wbindgen_malloc(RESERVE_BYTES, 1), RESERVE_BYTES, 1)
}
