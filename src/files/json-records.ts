import { messageOf, StakegraphError } from '../errors.js'
import { errorPosition } from './json.js'
import { countLines } from './lines.js'

// A log's data costs 8 gas a byte, so even a block of 100 million gas stays below this.
const MAX_RECORD_CHARACTERS = 32 * 2 ** 20
const MAX_DEPTH = 64
const TOKEN = /["{}[\]]/g
const STRING_STOP = /["\\\n]/g

export type JsonObject = Record<string, unknown>

export interface RecordHandlers {
  onRecord(record: JsonObject): void
  /** A wrapper's list starts. Gives its members so far, with the list empty. */
  onEnter?(members: JsonObject): void
  /** A wrapper ends. Gives the keys that follow its list. */
  onLeave?(keys: string[]): void
  /** Stands in for `JSON.parse`. */
  parse?(json: string): unknown
}

/**
 * Finds the objects in a stream of JSON text, whether they stand one after another (NDJSON), in arrays, or in an array
 * under the key `listKey` of a wrapping object. It finds only where each ends; `JSON.parse` reads it.
 */
export class JsonRecords {
  readonly #path: string
  readonly #listKey: RegExp | undefined
  readonly #handlers: RecordHandlers
  readonly #open: ('array' | 'wrapper')[] = []
  #text = ''
  #at = 0
  #linesBefore = 0
  #columnsBefore = 0
  #flat = true

  constructor(path: string, listKey: string | undefined, handlers: RecordHandlers) {
    this.#path = path
    this.#listKey = listKey === undefined ? undefined : new RegExp(`"${listKey}"\\s*:\\s*$`)
    this.#handlers = handlers
  }

  /** The file and the line of the record in hand, with its column when the line is a long one. */
  get place(): string {
    const line = this.#linesBefore + countLines(this.#text, this.#at) + 1
    const column = this.#column()
    return `${this.#path} line ${line}${column > 80 ? `, column ${column + 1},` : ''}`
  }

  /** How many arrays and wrappers are open. */
  get depth(): number {
    return this.#open.length
  }

  /** Passes on each record that `chunk` completes. */
  write(chunk: string): void {
    this.#linesBefore += countLines(this.#text, this.#at)
    this.#columnsBefore = this.#column()
    const text = this.#text.slice(this.#at) + chunk
    this.#text = text
    this.#at = 0
    while (this.#at < text.length) {
      const code = text.charCodeAt(this.#at)
      const inside = this.#open.at(-1)
      if (inside === 'wrapper') {
        if (!this.#leaveWrapper()) break
      } else if (code === 0x7b) {
        if (!this.#readObject()) break
      } else {
        if (code === 0x5b) this.#push('array')
        else if (code === 0x5d && inside) this.#open.pop()
        else if (!isFiller(code)) throw this.#error('is not a JSON object')
        this.#at++
      }
    }
    if (text.length - this.#at > MAX_RECORD_CHARACTERS) {
      throw new StakegraphError('limit', `${this.place} starts an object larger than the limit of 32 MiB.`)
    }
  }

  end(): void {
    if (this.#at < this.#text.length || this.#open.length > 0) {
      throw new StakegraphError(
        'input',
        `${this.place} is not complete JSON: the file is truncated. Copy or save it again.`,
      )
    }
  }

  /** False when the object continues in the next chunk. */
  #readObject(): boolean {
    const text = this.#text
    // Most records hold no other object, so the first closing brace ends them and no scan is needed.
    let end = text.indexOf('}', this.#at) + 1
    let record = end > 0 && this.#flat ? this.#tryParse(text.slice(this.#at, end)) : undefined
    if (!record) {
      end = this.#scan(this.#at + 1)
      if (end === 0) return false
      if (text[end - 1] === '[') {
        const members = this.#parse(`${text.slice(this.#at, end)}]}`)
        this.#handlers.onEnter?.(members)
        this.#push('wrapper')
        this.#push('array')
        this.#at = end
        return true
      }
      record = this.#parse(text.slice(this.#at, end))
      this.#flat = text.indexOf('}', this.#at) + 1 === end
    }
    this.#handlers.onRecord(record)
    this.#at = end
    return true
  }

  #leaveWrapper(): boolean {
    const end = this.#scan(this.#at)
    if (end === 0) return false
    const members = this.#parse(`{"":0${this.#text.slice(this.#at, end)}`)
    this.#handlers.onLeave?.(Object.keys(members).filter((key) => key !== ''))
    this.#open.pop()
    this.#at = end
    return true
  }

  /** From inside an object, the index after its closing brace or after the `[` of its list; 0 if neither came. */
  #scan(from: number): number {
    const text = this.#text
    let depth = 1
    for (TOKEN.lastIndex = from; TOKEN.test(text); ) {
      const after = TOKEN.lastIndex
      const token = text[after - 1]
      if (token === '"') {
        TOKEN.lastIndex = this.#stringEnd(after)
      } else if (token === '}' || token === ']') {
        if (--depth === 0) return after
      } else if (depth++ === 1) {
        const before = text.slice(Math.max(from, after - 256), after - 1)
        if (token === '[' && this.#listKey?.test(before)) return after
        // A line that was cut short would otherwise swallow all the lines after it.
        if (!before.trimEnd().endsWith(':')) throw this.#error('is not JSON')
      } else if (depth > MAX_DEPTH) {
        throw this.#tooDeep()
      }
    }
    return 0
  }

  #stringEnd(from: number): number {
    for (STRING_STOP.lastIndex = from; STRING_STOP.test(this.#text); STRING_STOP.lastIndex++) {
      const stop = this.#text[STRING_STOP.lastIndex - 1]
      if (stop === '"') return STRING_STOP.lastIndex
      if (stop === '\n') throw this.#error('is not JSON')
    }
    return this.#text.length
  }

  #push(container: 'array' | 'wrapper'): void {
    if (this.#open.push(container) > MAX_DEPTH) throw this.#tooDeep()
  }

  #parse(json: string): JsonObject {
    try {
      return (this.#handlers.parse ?? JSON.parse)(json) as JsonObject
    } catch (error) {
      // In a record of many lines, name the line at fault.
      for (let lines = countLines(json, errorPosition(json, messageOf(error))); lines > 0; lines--)
        this.#at = this.#text.indexOf('\n', this.#at) + 1
      throw this.#error('is not JSON')
    }
  }

  #tryParse(json: string): JsonObject | undefined {
    try {
      return (this.#handlers.parse ?? JSON.parse)(json) as JsonObject
    } catch {
      return undefined
    }
  }

  #tooDeep(): StakegraphError {
    return new StakegraphError('limit', `${this.place} nests deeper than the limit of ${MAX_DEPTH} levels.`)
  }

  #column(): number {
    const lineStart = this.#at === 0 ? 0 : this.#text.lastIndexOf('\n', this.#at - 1) + 1
    return this.#at - lineStart + (lineStart === 0 ? this.#columnsBefore : 0)
  }

  #error(problem: string): StakegraphError {
    return new StakegraphError('input', `${this.place} ${problem}. Fix or remove it and run the command again.`)
  }
}

/** White space, commas, the record separator of JSON sequences, and the marks that joined files leave inside. */
function isFiller(code: number): boolean {
  return code === 10 || code === 13 || code === 32 || code === 9 || code === 44 || code === 0x1e || code === 0xfeff
}
