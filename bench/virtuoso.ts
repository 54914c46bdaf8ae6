import { type ChildProcess, execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { type AddressInfo, createServer } from 'node:net'
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { readAnswer } from './answers.js'
import { stakegraph } from './command.js'
import type { Run } from './jobs/engine.js'

/** Debian's `virtuoso-opensource-7-bin` on 127.0.0.1, with its database in `folder`. */
export class Virtuoso {
  readonly #folder: string
  #server: { child: ChildProcess; sql: string; http: string } | undefined
  readonly #kill = (): boolean => this.#server?.child.kill('SIGKILL') ?? false

  constructor(folder: string) {
    this.#folder = folder
  }

  /** Bulk-loads the store's export, unless an earlier run has. */
  async ensureLoaded(store: string): Promise<void> {
    const [done, quads] = [join(this.#folder, 'loaded'), join(this.#folder, 'graph.nq')]
    if (existsSync(done)) return
    rmSync(this.#folder, { recursive: true, force: true })
    mkdirSync(this.#folder, { recursive: true })
    stakegraph(['export', '--output', quads, '--store', store])
    const { sql } = await this.#start()
    const script = `ld_dir('.', 'graph.nq', 'urn:unused'); rdf_loader_run(); checkpoint;
      SELECT concat('loaded=', ll_state, coalesce(ll_error, ''), '.') FROM DB.DBA.load_list;`
    // The account of every new database.
    const output = execFileSync('isql-vt', [sql, 'dba', 'dba', `exec=${script}`], { encoding: 'utf8' })
    if (!output.includes('loaded=2.')) throw new Error(`Virtuoso did not load ${quads}: ${output.slice(-500)}`)
    await this.stop()
    rmSync(quads)
    writeFileSync(done, '')
  }

  /** A query that reaches the cap is stopped with the server, so that it takes no time from the next. */
  async run(query: string, capMs: number): Promise<Run> {
    const { http } = this.#server ?? (await this.#start())
    const signal = AbortSignal.timeout(capMs)
    const start = performance.now()
    try {
      const headers = { accept: 'application/sparql-results+json' }
      const body = new URLSearchParams({ query })
      const response = await fetch(`http://${http}/sparql`, { method: 'POST', headers, body, signal })
      const text = await response.text()
      const ms = performance.now() - start
      // It reports a partial answer only in a header.
      const problem = response.ok ? response.headers.get('x-sql-message') : text
      if (problem !== null) throw new Error(problem.split('\n')[0]!.slice(0, 300))
      return { ms, answer: readAnswer(text) }
    } catch (error) {
      await this.stop()
      if (signal.aborted) return { ms: capMs }
      throw error
    }
  }

  async stop(): Promise<void> {
    process.off('exit', this.#kill)
    if (this.#kill()) await once(this.#server!.child, 'exit')
    this.#server = undefined
  }

  async #start(): Promise<{ sql: string; http: string }> {
    const [sql, http] = (await Promise.all([freeAddress(), freeAddress()])) as [string, string]
    writeFileSync(join(this.#folder, 'virtuoso.ini'), settings(sql, http))
    rmSync(join(this.#folder, 'virtuoso.lck'), { force: true })
    const child = spawn('virtuoso-t', ['-f'], { cwd: this.#folder, stdio: ['ignore', 'ignore', 'pipe'] })
    this.#server = { child, sql, http }
    process.once('exit', this.#kill)
    await new Promise<void>((resolve, reject) => {
      let log = ''
      child.on('error', (cause) => reject(new Error('Install virtuoso-opensource-7-bin.', { cause })))
      child.on('exit', () => reject(new Error(`Virtuoso stopped: ${log.slice(-500)}`)))
      child.stderr.on('data', (chunk) => {
        log += chunk
        if (log.includes(`Server online at ${sql}`)) resolve()
      })
    })
    return this.#server
  }
}

/** The buffers are those that Virtuoso's own file advises for 4 GB, which hold the whole database at the small size. */
function settings(sql: string, http: string): string {
  return `[Database]
DatabaseFile = virtuoso.db
TransactionFile = virtuoso.trx
ErrorLogFile = virtuoso.log
LockFile = virtuoso.lck
[Parameters]
ServerPort = ${sql}
DisableUnixSocket = 1
DirsAllowed = .
CheckpointInterval = 0
NumberOfBuffers = 340000
MaxDirtyBuffers = 250000
MaxQueryMem = 2G
VectorSize = 1000
MaxVectorSize = 1000000
ThreadsPerQuery = ${availableParallelism()}
AsyncQueueMaxThreads = 10
[HTTPServer]
ServerPort = ${http}
ServerThreads = 5
[SPARQL]
ResultSetMaxRows = 100000
`
}

async function freeAddress(): Promise<string> {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return `127.0.0.1:${port}`
}
