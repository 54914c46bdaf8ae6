import { isAscii } from 'node:buffer'

export class TooLarge extends Error {
  constructor(readonly maxBytes: number) {
    super(`the answer is larger than ${maxBytes} bytes`)
  }
}

/** The whole body. It stops reading, with `TooLarge`, as soon as that is known to be over `maxBytes`. */
export async function readBody({ body, headers }: Response, maxBytes: number): Promise<Buffer> {
  if (!headers.has('content-encoding') && Number(headers.get('content-length')) > maxBytes) {
    await body?.cancel()
    throw new TooLarge(maxBytes)
  }
  const parts: Uint8Array[] = []
  let size = 0
  for await (const part of body ?? []) {
    size += part.length
    if (size > maxBytes) throw new TooLarge(maxBytes)
    parts.push(part)
  }
  return Buffer.concat(parts, size)
}

/** For a client that would read a body of any size: the same response, whose text is known to be within `maxBytes`. */
export async function measured(response: Response, maxBytes: number): Promise<Response> {
  const bytes = await readBody(response, maxBytes)
  // Logs are ASCII, which is copied several times as fast as UTF-8 is decoded.
  const text = isAscii(bytes) ? bytes.toString('latin1') : new TextDecoder().decode(bytes)
  return Object.assign(response, { text: async () => text, json: async () => JSON.parse(text) })
}
