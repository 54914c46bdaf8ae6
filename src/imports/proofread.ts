import { GARBLED } from '../files/text.js'
import { quoted } from '../rdf/jsonld/diagnostics.js'
import type { Cells } from '../store/imports.js'

// The first that matches names the cell's fault. The last is all that the Data Populator does not expect.
const ODD_TEXT: readonly (readonly [RegExp, string])[] = [
  [GARBLED, 'garbled text'],
  [/\uFFFD/, 'a replacement character'],
  [/[^\P{Cc}\n]/u, 'a control character'],
  [/[\u00AD\u200B\u2060\uFEFF\p{Bidi_Control}]/u, 'an invisible character'],
  [/[^\n\x20-\x7E\u00A0-\u00FF\u2010-\u206F]/u, 'an unusual character'],
  [/\n/, 'a line break'],
]

const MAX_SPELLED_OUT = 200
const MAX_LISTED = 200

/** The odd characters in a row, at most one finding a cell, in words that read on from "row 12". */
export function* oddCharacters(cells: Cells): Generator<string> {
  for (const [column, values] of cells) {
    const value = values.join(' ')
    for (const [pattern, fault] of ODD_TEXT) {
      const at = pattern.exec(value)?.index
      if (at === undefined) continue
      const code = value.codePointAt(at)!.toString(16).toUpperCase().padStart(4, '0')
      const around = value.slice(Math.max(0, at - 15), at + 15).toWellFormed()
      yield `has ${fault} (U+${code}) in ${quoted(column)}: ${quoted(around)}`
      break
    }
  }
}

/** Words a file's findings as warnings, and keeps a large file from burying the terminal. */
export class Findings {
  readonly #file: string
  readonly #warn: (text: string) => void
  readonly #further: number[] = []
  #count = 0

  constructor(file: string, warn: (text: string) => void) {
    this.#file = file
    this.#warn = warn
  }

  add(row: number, problem: string): void {
    if (++this.#count <= MAX_SPELLED_OUT) this.#warn(`${this.#file} row ${row} ${problem}.`)
    else if (this.#further.length <= MAX_LISTED && this.#further.at(-1) !== row) this.#further.push(row)
  }

  end(): void {
    if (this.#further.length === 0) return
    const rows = this.#further.map((row, i) => (i < MAX_LISTED ? row : '…')).join(', ')
    this.#warn(`${this.#file} has further findings (${this.#count - MAX_SPELLED_OUT}), in rows ${rows}.`)
  }
}
