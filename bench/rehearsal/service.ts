import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http'

export interface Answer {
  status?: number
  headers?: OutgoingHttpHeaders
  body: string | readonly (string | Buffer)[]
}

export type Service = (request: IncomingMessage) => Answer | Promise<Answer>

const MINUTE_MS = 60_000

/** Answers 429 past this many requests in any minute. */
export function limited(perMinute: number, service: Service): Service {
  const served: number[] = []
  return (request) => {
    const now = performance.now()
    while (served.length > 0 && served[0]! + MINUTE_MS <= now) served.shift()
    if (served.length >= perMinute) {
      const headers = { 'retry-after': String(Math.ceil((served[0]! + MINUTE_MS - now) / 1000)) }
      return { status: 429, headers, body: '{"message":"API rate limit exceeded"}' }
    }
    served.push(now)
    return service(request)
  }
}
