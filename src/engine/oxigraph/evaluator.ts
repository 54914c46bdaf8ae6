import { messageOf, StakegraphError } from '../../errors.js'
import type { RawResult } from '../../results/raw.js'
import type { Query } from '../../sparql/ast.js'
import type { Guard } from '../thread/guard.js'
import { oxigraph, reserveHeap } from './wasm.js'

const CHUNK_CHARACTERS = 4_000_000
// A query that loads less than this grows the heap too little to matter.
const SMALL_LOAD = 200_000

/** One Oxigraph store. */
export class Evaluator {
  readonly #store = new oxigraph.Store()
  readonly #guard: Guard
  #pending = ''

  constructor(guard: Guard) {
    this.#guard = guard
  }

  /** Queues a line of N-Quads. Its terms were checked on their way into the store, so Oxigraph need not. */
  add(line: string): void {
    this.#pending += line
    if (this.#pending.length >= CHUNK_CHARACTERS) this.flush()
  }

  flush(): void {
    const text = this.#pending
    this.#pending = ''
    if (text.length > SMALL_LOAD) reserveHeap()
    // Given a string, the package copies it one character at a time.
    if (text)
      this.#guard.interruptible(() =>
        this.#store.load(Buffer.from(text), { format: 'application/n-quads', lenient: true }),
      )
  }

  update(text: string): void {
    this.flush()
    this.#guard.interruptible(() => this.#store.update(text))
  }

  query(text: string, form: Query['form']): RawResult {
    this.flush()
    const graph = form === 'CONSTRUCT' || form === 'DESCRIBE'
    const options = { results_format: graph ? 'application/n-triples' : 'json' }
    let output: string
    try {
      output = this.#guard.interruptible(() => this.#store.query(text, options) as string)
    } catch (error) {
      // Anything but a plain Error is a trap or an overflow, after which this instance cannot be trusted.
      if ((error as Error).constructor !== Error) throw error
      throw new StakegraphError('input', `The query cannot be evaluated: ${messageOf(error)}`, { cause: error })
    }
    return graph ? { type: 'construct', ntriples: output } : { type: form === 'ASK' ? 'ask' : 'select', json: output }
  }

  /** The default graph, in a syntax that Oxigraph writes. */
  dump(mediaType: string): string {
    this.flush()
    return this.#guard.interruptible(() =>
      this.#store.dump({ format: mediaType, from_graph_name: oxigraph.defaultGraph() }),
    )
  }

  /** Hands its memory to the next store. The garbage collector would take its time. */
  free(): void {
    this.#guard.interruptible(() => (this.#store as unknown as { free(): void }).free())
  }
}
