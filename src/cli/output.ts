import { type Readable, Writable } from 'node:stream'
import { sanitise, sanitiseLines } from '../results/terminal.js'

/** Writes a result to stdout. A program gets its exact bytes; a terminal gets nothing that it would obey. */
export function print(content: string | Uint8Array): Promise<void> {
  const shown = process.stdout.isTTY ? sanitiseLines(content.toString()) : content
  return new Promise((resolve, reject) => {
    process.stdout.write(shown, (error) => (error ? reject(error) : resolve()))
  })
}

/** As `print`, at the pace of whoever reads stdout. */
export async function printStream(content: Readable, signal: AbortSignal, beforeEach?: () => void): Promise<void> {
  const { pipeline } = await import('node:stream/promises')
  // A chunk may end inside a character, or between a CR and its LF, and a terminal must get neither half alone.
  if (process.stdout.isTTY) content.setEncoding('utf8')
  let held = ''
  const stdout = new Writable({
    decodeStrings: false,
    write(chunk: string | Uint8Array, _encoding, done) {
      beforeEach?.()
      let whole = chunk
      if (typeof chunk === 'string') {
        whole = held + chunk.replace(/\r$/, '')
        held = chunk.endsWith('\r') ? '\r' : ''
      }
      print(whole).then(() => done(), done)
    },
  })
  await pipeline(content, stdout, { signal })
}

/** Writes lines that are meant for a person. */
export function printLines(lines: readonly string[]): Promise<void> {
  return print(lines.map((line) => `${sanitise(line)}\n`).join(''))
}

export function printJson(value: unknown): Promise<void> {
  return print(`${JSON.stringify(value, null, 2)}\n`)
}

export function warn(text: string): void {
  process.stderr.write(`warning: ${sanitise(text)}\n`)
}
