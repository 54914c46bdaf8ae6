import { iriOf } from '../../rdf/terms.js'
import type { Connection } from '../../store/connection.js'
import { addDiagnostic } from '../../store/diagnostics.js'
import type { Id } from '../ids.js'
import { spaceGraph } from '../rdf/iris.js'

const MAX_SHOWN = 10
const MAX_KEPT = 1000

/** What could not be read as it was meant. The first few are warnings, and more are kept as the space's diagnostics. */
export class Problems {
  readonly #found: { message: string; raw: string | undefined }[] = []
  #count = 0

  add(message: string, raw?: string): void {
    if (++this.#count <= MAX_KEPT) this.#found.push({ message, raw })
  }

  save(connection: Connection, space: Id, warn: (text: string) => void): void {
    const subject = iriOf(spaceGraph(space))
    for (const { message, raw } of this.#found) addDiagnostic(connection, { subject, code: 'grc20', message }, { raw })
    for (const { message } of this.#found.slice(0, MAX_SHOWN)) warn(message)
    if (this.#count > MAX_SHOWN) warn(`${this.#count - MAX_SHOWN} more such problems were found.`)
  }
}
