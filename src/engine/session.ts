import { connect, readQuads } from '../graph/snapshot.js'
import { printQuery } from '../sparql/print.js'
import type { Connection } from '../store/connection.js'
import { currentRevision } from '../store/revisions.js'
import type { Guard } from './guard.js'
import type { Answer, QueryRequest, WorkerSetup } from './messages.js'
import { Evaluator } from './oxigraph.js'
import { prepare } from './prepare.js'

/** Answers queries in the worker, each from one snapshot of the store. */
export class Session {
  readonly #db: Connection
  readonly #guard: Guard
  #loaded: { key: string; evaluator: Evaluator } | undefined

  constructor(setup: WorkerSetup, guard: Guard) {
    this.#db = connect(setup.directory)
    this.#guard = guard
  }

  answer(request: QueryRequest): Answer {
    const prepared = prepare(request, this.#guard)
    const dataset = prepared.query?.dataset
    this.#db.run('BEGIN')
    try {
      const key = JSON.stringify([currentRevision(this.#db), dataset, prepared.usesGraphs])
      if (this.#loaded?.key !== key) {
        this.#loaded?.evaluator.free()
        this.#loaded = undefined
        const evaluator = new Evaluator(this.#guard)
        for (const [s, p, o, g] of readQuads(this.#db).all(undefined, false)) {
          if (dataset?.default.includes(g) ?? true) evaluator.add(`${s} ${p} ${o} .\n`)
          if (prepared.usesGraphs && (dataset?.named.includes(g) ?? true)) evaluator.add(`${s} ${p} ${o} ${g} .\n`)
        }
        this.#loaded = { key, evaluator }
      }
    } finally {
      this.#db.run('COMMIT')
    }
    const text = prepared.query ? printQuery(prepared.query) : prepared.text
    return { result: this.#loaded.evaluator.query(text, prepared.form), warnings: prepared.warnings }
  }

  close(): void {
    this.#db.close()
  }
}
