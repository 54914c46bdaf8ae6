import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { startLoopback } from './loopback.js'

/** Debian's Virtuoso with a new database in `folder`, and both of its ports on 127.0.0.1. */
export async function startVirtuoso(folder: string, { maxRows = 100_000, buffers = 10_000 } = {}) {
  const free = [await startLoopback(() => {}), await startLoopback(() => {})]
  for (const server of free) await server.stop()
  const [sql, http] = free.map(({ url }) => new URL(url).host)
  const ini = `[Database]
    DatabaseFile = virtuoso.db
    TransactionFile = virtuoso.trx
    ErrorLogFile = virtuoso.log
    [TempDatabase]
    DatabaseFile = temp.db
    TransactionFile = temp.trx
    [Parameters]
    ServerPort = ${sql}
    DisableUnixSocket = 1
    DirsAllowed = ., ${tmpdir()}
    NumberOfBuffers = ${buffers}
    [HTTPServer]
    ServerPort = ${http}
    ServerThreads = 5
    [SPARQL]
    ResultSetMaxRows = ${maxRows}
    `
  writeFileSync(join(folder, 'virtuoso.ini'), ini.replace(/^ +/gm, ''))
  const child = spawn('virtuoso-t', ['-f', '-c', 'virtuoso.ini'], { cwd: folder, stdio: ['ignore', 'ignore', 'pipe'] })
  const kill = () => child.kill('SIGKILL')
  process.once('exit', kill)
  await new Promise<void>((resolve, reject) => {
    let log = ''
    child.once('error', (cause) => reject(new Error('Install virtuoso-opensource-7-bin.', { cause })))
    child.once('exit', () => reject(new Error(`Virtuoso stopped: ${log}`)))
    child.stderr.on('data', (chunk) => {
      log += chunk
      if (log.includes(`Server online at ${sql}`)) resolve()
    })
  })
  return {
    query: `http://${http}/sparql`,
    update: `http://${http}/sparql-auth`,
    graphStore: `http://${http}/sparql-graph-crud-auth`,
    /** The account of every new database. */
    user: 'dba:dba',
    /** Runs commands in Virtuoso's own client, and gives what it prints. It may load files under the temporary folder. */
    async isql(commands: string) {
      const running = promisify(execFile)('isql-vt', [sql, 'dba', 'dba'])
      running.child.stdin.end(commands)
      const { stdout, stderr } = await running
      return stdout + stderr
    },
    async stop() {
      process.off('exit', kill)
      if (kill()) await once(child, 'exit')
    },
  }
}
