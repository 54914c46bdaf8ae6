import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import type { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { REPORT_PEAK } from '../command.js'
import type { Dataset } from '../dataset.js'
import { Job } from '../job.js'
import type { Crowded } from '../jobs/clients.js'
import { CLI } from '../paths.js'
import { withSequel } from './live.js'

export interface Served extends Crowded {
  /** The server's peak resident memory, in bytes. */
  peak: number
}

const CLIENTS = 32

/** The real command, with its default limits, following a node while a crowd asks. Ctrl-C ends it. */
export function measureServing(dataset: Dataset, store: string, seconds: number): Promise<Served> {
  return withSequel(dataset, store, async (copy, node) => {
    const following = ['--follow', '--rpc', node, '--confirmations=0', '--poll-interval=0.1', '--no-ipfs']
    const args = ['--require', REPORT_PEAK, CLI, 'serve', '--port=0', '--store', copy, ...following]
    const env = { ...process.env, STAKEGRAPH_TOKEN: undefined }
    const server = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'pipe', 'pipe'] })
    const ended = Promise.all([once(server, 'exit'), text(server.stderr!), text(server.stdio[3] as Readable)])
    try {
      const endpoint = await endpointIn(server.stdout!)
      const clients = new Job<typeof import('../jobs/clients.js')>('jobs/clients.js')
      const crowd = { clients: CLIENTS, seconds, limit: Math.min(5, seconds / 3) }
      const { value } = await clients.once('crowd', endpoint, node, crowd)
      server.kill('SIGINT')
      const [[code], , peak] = await ended
      if (code !== 0) throw new Error(`Ctrl-C ended the server with ${code}.`)
      return { ...value, peak: Number(peak) }
    } catch (error) {
      server.kill('SIGKILL')
      throw new Error(`${(error as Error).message} The server's log ends: ${(await ended)[1].slice(-500)}`)
    }
  })
}

async function endpointIn(output: Readable): Promise<string> {
  for await (const line of createInterface(output)) {
    const endpoint = /http:\S+\/sparql/.exec(line)?.[0]
    if (endpoint) return endpoint
  }
  throw new Error('The server did not start.')
}
