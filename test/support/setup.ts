// Runs before each test file. The files of one process share its modules, so each puts back what it has stubbed.
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { afterAll, vi } from 'vitest'

// V8 shares a WebAssembly module's machine code among threads while one holds it, which halves a query worker's start.
globalThis.oxigraphCode ??= new WebAssembly.Module(
  readFileSync(createRequire(import.meta.url).resolve('oxigraph/node_bg.wasm')),
)

afterAll(() => {
  vi.unstubAllEnvs()
  vi.restoreAllMocks()
  vi.useRealTimers()
})
