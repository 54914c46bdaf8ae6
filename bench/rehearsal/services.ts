// The services that a sync of mainnet talks to, imitated on one loopback port. Each is under its real host's name.
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { FILES, type RehearsalData } from './data/ensure.js'
import type { PinnedAtom } from './data/pinning.js'
import { indexer } from './indexer.js'
import { nitro } from './nitro.js'
import { type Answer, limited, type Service } from './service.js'

export interface Traffic {
  /** By host. */
  requests: Record<string, { sent: number; throttled: number }>
  /** The node's, by method. A request may hold many. */
  calls: Record<string, number>
  /** What the imitations themselves took from the machine. */
  cpuMs: number
}

const LATENCY_MS = 50

const retired: Service = () => ({
  status: 429,
  headers: { 'retry-after': '900', sunset: 'Mon, 21 Sep 2026 00:00:00 GMT' },
  body: '',
})

function gateway(atoms: readonly PinnedAtom[]): Service {
  const contents = new Map(atoms.map(({ cid, content }) => [cid, content]))
  return ({ url }) => {
    const body = contents.get(/\/ipfs\/(\w+)/.exec(url!)?.[1] ?? '')
    const type = url!.includes('format=raw') ? 'application/vnd.ipld.raw' : 'application/json'
    return body === undefined ? { status: 404, body: '' } : { headers: { 'content-type': type }, body }
  }
}

const requests: Traffic['requests'] = {}
const calls: Traffic['calls'] = {}
let cpuAtStart: NodeJS.CpuUsage

/** Gives the loopback URL of each real origin. Without a `schema` there is only a node, whose logs have their times. */
export async function serve(data: RehearsalData, schema?: string): Promise<Record<string, string>> {
  const services: Record<string, Service> = { 'rpc.intuition.systems': nitro(data, schema === undefined, calls) }
  if (schema !== undefined) {
    const atoms: PinnedAtom[] = JSON.parse(readFileSync(join(data.folder, FILES.atoms), 'utf8'))
    Object.assign(services, {
      'mainnet.intuition.sh': limited(75, indexer(readFileSync(schema, 'utf8'), atoms)),
      'ipfs.filebase.io': limited(200, gateway(atoms)),
      // Some of its users get nothing else.
      'gateway.pinata.cloud': () => ({ status: 429, body: '' }),
      'ipfs.io': retired,
      'dweb.link': retired,
    })
  }
  for (const host of Object.keys(services)) requests[host] = { sent: 0, throttled: 0 }

  const server = createServer({ keepAliveTimeout: 60_000 }, async (request, response) => {
    const host = request.url!.split(/[/?]/)[1]!
    await setTimeout(LATENCY_MS)
    let answer: Answer
    try {
      requests[host]!.sent++
      answer = await services[host]!(request)
    } catch (error) {
      answer = { status: 500, body: String(error) }
    }
    if (answer.status === 429) requests[host]!.throttled++
    response.writeHead(answer.status ?? 200, { 'content-type': 'application/json', ...answer.headers })
    const parts = [answer.body].flat()
    for (const part of parts.slice(0, -1)) response.write(part)
    response.end(parts.at(-1))
  })
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  cpuAtStart = process.cpuUsage()
  return Object.fromEntries(Object.keys(services).map((host) => [`https://${host}`, `${url}/${host}`]))
}

export function traffic(): Traffic {
  const { user, system } = process.cpuUsage(cpuAtStart)
  return { requests, calls, cpuMs: (user + system) / 1000 }
}
