import { StakegraphError } from '../errors.js'
import type { SourceReport } from '../feed.js'
import { noteFailure, noteSuccess } from '../store/contacts.js'
import type { Run } from './run.js'

export type Named = Pick<SourceReport, 'name' | 'iri'>

/** Whether other sources can go on after this error. */
function isOfOneSource(error: unknown): error is StakegraphError {
  return error instanceof StakegraphError && error.code !== 'store' && error.code !== 'locked'
}

/** Saves for `status` how a source's turn ended. What a failed turn left uncommitted is dropped. */
export function noteOutcome({ writer }: Run, iri: string, ok: boolean): void {
  if (ok) noteSuccess(writer.connection, iri)
  else {
    writer.rollback()
    noteFailure(writer.connection, iri)
  }
  writer.commit()
}

/** The sources that a run had to give up, so that one does not stop the others. */
export class Failures {
  readonly #run: Run
  readonly #failed: (Named & { error: StakegraphError })[] = []

  constructor(run: Run) {
    this.#run = run
  }

  #has(iri: string): boolean {
    return this.#failed.some((failed) => failed.iri === iri)
  }

  /** Whether some source failed and none of these was synced. */
  areAll(reports: readonly SourceReport[]): boolean {
    return this.#failed.length > 0 && reports.every(({ iri }) => this.#has(iri))
  }

  /** Throws an error that is not the source's alone. */
  add({ name, iri }: Named, error: unknown): void {
    if (!isOfOneSource(error) || this.#run.options.signal?.aborted) throw error
    noteOutcome(this.#run, iri, false)
    this.#failed.push({ name, iri, error })
  }

  /** For a follower, whose end may be days away. */
  warnOfAll(): void {
    for (const { name, error } of this.#failed) this.#run.warn(`${name} is not followed: ${error.message}`)
  }

  throwIfAny(reports: readonly SourceReport[]): void {
    const [first, second] = this.#failed
    if (!first) return
    const synced = reports.filter(({ iri }) => !this.#has(iri)).map(({ name }) => name)
    if (!second && synced.length === 0) throw first.error
    const lines = this.#failed.map(({ name, error }) => `${name} was not synced: ${error.message}`)
    if (synced.length > 0) lines.push(`The rest was synced: ${synced.join(', ')}.`)
    throw new StakegraphError(first.error.code, lines.join('\n'), { cause: first.error })
  }
}
