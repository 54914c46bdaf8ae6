import { sanitise, sanitiseLines } from '../results/terminal.js'

/** Writes a result to stdout. A program gets its exact bytes; a terminal gets nothing that it would obey. */
export function print(text: string): Promise<void> {
  const shown = process.stdout.isTTY ? sanitiseLines(text) : text
  return new Promise((resolve, reject) => {
    process.stdout.write(shown, (error) => (error ? reject(error) : resolve()))
  })
}

/** Writes lines that are meant for a person. */
export function printLines(lines: readonly string[]): Promise<void> {
  return print(lines.map((line) => `${sanitise(line)}\n`).join(''))
}

export function warn(text: string): void {
  process.stderr.write(`warning: ${sanitise(text)}\n`)
}
