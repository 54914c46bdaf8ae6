import { closeSync, openSync, writeFileSync } from 'node:fs'

const BUFFER_BYTES = 1 << 20

/** Writes millions of short ASCII lines to a new file. */
export class LineFile {
  bytes = 0
  readonly #descriptor: number
  readonly #buffer = Buffer.allocUnsafe(BUFFER_BYTES)
  #used = 0

  constructor(path: string) {
    this.#descriptor = openSync(path, 'w')
  }

  add(line: string): void {
    if (this.#used + line.length > BUFFER_BYTES) this.#flush()
    this.#used += this.#buffer.write(line, this.#used, 'latin1')
    this.bytes += line.length
  }

  close(): void {
    this.#flush()
    closeSync(this.#descriptor)
  }

  #flush(): void {
    writeFileSync(this.#descriptor, this.#buffer.subarray(0, this.#used))
    this.#used = 0
  }
}
