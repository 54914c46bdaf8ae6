import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { buffer } from 'node:stream/consumers'

const NO_ROWS = JSON.stringify({ head: { vars: ['s'] }, results: { bindings: [] } })

let bytes = 0

/** A SPARQL endpoint that holds nothing and only counts the bytes of updates, so that a push's time is its own. */
export async function serve(): Promise<string> {
  const server = createServer(async (request, response) => {
    const body = await buffer(request)
    if (request.headers['content-type'] !== 'application/sparql-update')
      return response.writeHead(200, { 'content-type': 'application/sparql-results+json' }).end(NO_ROWS)
    bytes += body.length
    return response.writeHead(204).end()
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/sparql`
}

/** The bytes since the last call. */
export function received(): number {
  const counted = bytes
  bytes = 0
  return counted
}
