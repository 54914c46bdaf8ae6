import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import type { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { setTimeout } from 'node:timers/promises'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type Driver from 'better-sqlite3'
import { REPORT_PEAK } from '../command.js'
import { CLI } from '../paths.js'

const REROUTE = fileURLToPath(new URL('reroute.cjs', import.meta.url))
// The package does not export it, and only it knows which driver this Node has.
const Database: typeof Driver = (await import(new URL('../store/driver.js', pathToFileURL(CLI)).href)).driver()

/** `stakegraph sync intuition` in a new process in `folder`, seen from outside through what it commits. */
export class WatchedSync {
  readonly store: string
  readonly #started = performance.now()
  readonly #child
  readonly #ended
  #endedAt: number | undefined

  constructor(folder: string, routes: Record<string, string>) {
    this.store = join(folder, '.stakegraph')
    const inherited = Object.entries(process.env).filter(([name]) => !/^STAKEGRAPH_|_PROXY$/i.test(name))
    this.#child = spawn(process.execPath, ['--require', REPORT_PEAK, '--require', REROUTE, CLI, 'sync', 'intuition'], {
      cwd: folder,
      env: { ...Object.fromEntries(inherited), REHEARSAL_ROUTES: JSON.stringify(routes) },
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    })
    const outputs = Promise.all([1, 2, 3].map((descriptor) => text(this.#child.stdio[descriptor] as Readable)))
    this.#ended = once(this.#child, 'exit').then(() => {
      this.#endedAt = performance.now()
      return outputs
    })
  }

  /** Milliseconds from the start until `sql` gives at least `goal`. Undefined when the command ends short of it. */
  async until(sql: string, goal: number, pollMs: number): Promise<number | undefined> {
    for (;;) {
      const endedAt = this.#endedAt
      if (this.#read(sql) >= goal) return (endedAt ?? performance.now()) - this.#started
      if (endedAt !== undefined) return undefined
      await setTimeout(pollMs)
    }
  }

  /** Throws the command's message when it failed. */
  async finish(): Promise<{ ms: number; peak: number; stdout: string; stderr: string }> {
    const [stdout, stderr, peak] = (await this.#ended) as [string, string, string]
    const { exitCode, signalCode } = this.#child
    if (exitCode !== 0) throw new Error(`exit ${signalCode ?? exitCode}: ${stderr.trim().slice(-500)}`)
    return { ms: this.#endedAt! - this.#started, peak: Number(peak), stdout, stderr }
  }

  async stop(): Promise<void> {
    this.#child.kill('SIGKILL')
    await this.#ended
  }

  #read(sql: string): number {
    let database: Driver.Database | undefined
    try {
      database = new Database(join(this.store, 'graph.sqlite'), { readonly: true, fileMustExist: true })
      return Number(database.prepare(sql).pluck().get() ?? 0)
    } catch (error) {
      // At first there is no store.
      if (this.#endedAt !== undefined && this.#child.exitCode === 0) throw error
      return 0
    } finally {
      database?.close()
    }
  }
}
