import { isAscii } from 'node:buffer'

export class TooLarge extends Error {
  constructor(readonly maxBytes: number) {
    super(`the answer is larger than ${maxBytes} bytes`)
  }
}

/** The whole body. It stops reading, with `TooLarge`, as soon as that is known to be over `maxBytes`. */
export async function readBody(response: Response, maxBytes: number): Promise<Buffer> {
  const { headers } = response
  if (!headers.has('content-encoding') && Number(headers.get('content-length')) > maxBytes) {
    await response.body?.cancel()
    throw new TooLarge(maxBytes)
  }
  const { body, cut } = await readStart(response, maxBytes)
  if (cut) throw new TooLarge(maxBytes)
  return body
}

/** The body, or its first `maxBytes` if it is longer. */
export async function readStart(response: Response, maxBytes: number): Promise<{ body: Buffer; cut: boolean }> {
  const parts: Uint8Array[] = []
  let size = 0
  for await (const part of response.body ?? []) {
    parts.push(part)
    size += part.length
    if (size > maxBytes) break
  }
  return { body: Buffer.concat(parts, Math.min(size, maxBytes)), cut: size > maxBytes }
}

export function textOf(body: Buffer): string {
  // Logs are ASCII, which is copied several times as fast as UTF-8 is decoded.
  return isAscii(body) ? body.toString('latin1') : new TextDecoder().decode(body)
}

export const NOT_JSON = 'the answer is cut short or is not JSON'

/** Undefined for what is not JSON. */
export function jsonOf(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

/** The words of an error's body, which from a proxy is a whole page. */
export function wordsOf(text: string): string {
  return /<(!doctype|html)/i.test(text) ? 'a web page' : text
}
