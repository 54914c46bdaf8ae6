import { type Cold, command, measureCold } from './measures/cold.js'
import {
  handWritten,
  measureStartUp,
  measureWarm,
  openDuckdb,
  openStakegraph,
  openVirtuoso,
  type Session,
} from './measures/questions.js'
import type { Timed } from './measures/warm.js'
import type { Options } from './options.js'
import { type Question, questions } from './questions.js'
import type { Asked, Results } from './results.js'

type Show = (name: string, ...outcomes: (Cold | Timed)[]) => void

/** The groups that ask the analysts' questions. Each fills in its columns of `results.questions`. */
export class QuestionGroups {
  readonly #results: Results
  readonly #options: Options
  readonly #show: Show
  readonly #questions: Question[]

  constructor(results: Results, options: Options, show: Show) {
    this.#results = results
    this.#options = options
    this.#show = show
    this.#questions = questions().filter(({ name }) => options.queries?.includes(name) ?? true)
  }

  /** In a new process at the large size, in turns with SQL written by hand. */
  async againstSql(store: string): Promise<void> {
    const { peers, budget } = this.#options
    this.#results.large.startUpMs = await measureStartUp(store)
    for (const question of this.#questions) {
      const sides = [command(question.args, store), ...(peers ? [handWritten(question.sqlite, store)] : [])]
      const [large, sqlite] = await measureCold(sides, budget * 1000)
      this.#record(question, { large: large!, ...(sqlite && { sqlite }) })
    }
  }

  async atSmallSize(store: string): Promise<void> {
    this.#results.small.startUpMs = await measureStartUp(store)
    for (const question of this.#questions) {
      const [small] = await measureCold([command(question.args, store)], this.#options.budget * 500)
      this.#record(question, { small: small! })
    }
  }

  async againstVirtuoso(store: string): Promise<void> {
    const { peers, cap } = this.#options
    const virtuoso = peers && (await openVirtuoso(this.#results.small.dataset!, store, cap * 1000))
    await this.#warm({ warm: await openStakegraph(store), ...(virtuoso && { virtuoso }) })
  }

  async onDuckdb(store: string): Promise<void> {
    await this.#warm({ duckdb: await openDuckdb(this.#results.large.dataset!, store) })
  }

  async #warm(sessions: Partial<Record<'warm' | 'virtuoso' | 'duckdb', Session>>): Promise<void> {
    try {
      for (const question of this.#questions) {
        const outcomes: Record<string, Timed | Cold> = {}
        for (const [name, session] of Object.entries(sessions))
          outcomes[name] = await measureWarm(session, question, this.#options.budget * 250)
        this.#record(question, outcomes)
      }
    } finally {
      for (const session of Object.values(sessions)) await session.stop()
    }
  }

  #record({ name, isAggregate }: Question, outcomes: Omit<Asked, 'isAggregate'>): void {
    this.#results.questions[name] = { ...this.#results.questions[name], isAggregate, ...outcomes }
    this.#show(name, ...Object.values(outcomes))
  }
}
