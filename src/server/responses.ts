import type { OutgoingHttpHeaders, ServerResponse } from 'node:http'
import { Busy } from '../engine/pool.js'
import { type ErrorCode, StakegraphError } from '../errors.js'

/** A request that is turned down with a status of its own. */
export class Refusal extends StakegraphError {
  readonly status: number
  readonly headers: OutgoingHttpHeaders

  constructor(status: number, message: string, headers: OutgoingHttpHeaders = {}) {
    super('input', message)
    this.status = status
    this.headers = headers
  }
}

export const WARNING_HEADER = 'stakegraph-warning'
export const TRY_AGAIN = { 'retry-after': '1' }

const STATUSES: Record<ErrorCode, number> = {
  input: 400,
  syntax: 400,
  limit: 422,
  timeout: 504,
  network: 500,
  locked: 500,
  store: 500,
}

// Anyone can write an atom, so a browser that is sent to an answer must never run or guess anything.
const INERT = { 'content-security-policy': "default-src 'none'; frame-ancestors 'none'", 'cache-control': 'no-store' }
const STALLED_MS = 60_000

/** Starts a response of data. A client that stops reading it is dropped. */
export function begin(response: ServerResponse, status: number, type: string, more: OutgoingHttpHeaders = {}): void {
  response.setTimeout(STALLED_MS)
  response.writeHead(status, { ...INERT, 'content-type': type, ...more })
}

export function send(
  response: ServerResponse,
  status: number,
  type: string,
  body: string | Uint8Array,
  more: OutgoingHttpHeaders = {},
): void {
  begin(response, status, type, { 'content-length': Buffer.byteLength(body), ...more })
  response.end(body)
}

/** Resolves when the client has taken the bytes, or has gone. */
export function sendPart(response: ServerResponse, bytes: Uint8Array): Promise<void> {
  response.setTimeout(STALLED_MS)
  return new Promise((resolve) => {
    response.write(bytes, () => {
      // Until the next part, it is the client that waits.
      if (response.writableLength === 0 && !response.writableEnded) response.setTimeout(0)
      resolve()
    })
  })
}

export function sendLastPart(response: ServerResponse, bytes: Uint8Array): void {
  response.setTimeout(STALLED_MS).end(bytes)
}

export function sendJson(response: ServerResponse, value: unknown): void {
  send(response, 200, 'application/json; charset=utf-8', JSON.stringify(value))
}

export function warningHeaders(warnings: readonly string[]): OutgoingHttpHeaders {
  return warnings.length > 0 ? { [WARNING_HEADER]: warnings.map((text) => text.replace(/[^ -~]/g, '?')) } : {}
}

export function statusOf(error: unknown): number {
  if (error instanceof Refusal) return error.status
  if (error instanceof Busy) return 503
  return error instanceof StakegraphError ? STATUSES[error.code] : 500
}

export function sendFailure(response: ServerResponse, error: unknown): void {
  const status = statusOf(error)
  // The server's own failures may name its files.
  const message = status === 500 ? 'The server failed. Its log has the cause.' : (error as Error).message
  const headers = error instanceof Refusal ? error.headers : error instanceof Busy ? TRY_AGAIN : {}
  send(response, status, 'text/plain; charset=utf-8', `${message}\n`, headers)
}

/** A client's text, for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.slice(0, 100))
}
