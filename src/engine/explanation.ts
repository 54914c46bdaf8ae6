/** How a query was answered: what `--explain` shows. */
export interface Explanation {
  /** What SQLite ran, in order. Empty unless the query was translated to SQL. */
  sql: string[]
  /** The values that were bound to the SQL's parameters. */
  parameters: Record<string, string>
  /** What Oxigraph evaluated, in order. Without SQL the last gave the answer; with it, each is a step's first batch. */
  queries: string[]
  /** For each pattern, how many quads it needs and how many of them had to be loaded. Empty when nothing was planned anew. */
  patterns: { pattern: string; quads: number; loaded: number }[]
  /** The shortcuts taken, in words. */
  notes: string[]
  /** The quads that the engine holds afterwards. */
  held: number
  /** Milliseconds. Planning includes counting and reading keys on disk, and following the store's changes. */
  time: Record<Stage, number>
}

export type Stage = 'parse' | 'plan' | 'load' | 'evaluate' | 'sql'

/** Fills in an explanation as a query runs. */
export class Trace {
  readonly explanation: Explanation = {
    sql: [],
    parameters: {},
    queries: [],
    patterns: [],
    notes: [],
    held: 0,
    time: { parse: 0, plan: 0, load: 0, evaluate: 0, sql: 0 },
  }
  #stage: Stage = 'parse'
  #since = performance.now()

  /** From now on, time counts towards this stage. */
  enter(stage: Stage): void {
    const now = performance.now()
    this.explanation.time[this.#stage] += now - this.#since
    this.#stage = stage
    this.#since = now
  }

  pattern(pattern: string, quads: number, loaded: number): void {
    const last = this.explanation.patterns.at(-1)
    // A path takes many steps under one name.
    if (last?.pattern === pattern) Object.assign(last, { quads: last.quads + quads, loaded: last.loaded + loaded })
    else this.explanation.patterns.push({ pattern, quads, loaded })
  }

  /** Keeps those of `values` that the SQL uses. */
  parameters(values: Readonly<Record<string, unknown>>): void {
    const { sql, parameters } = this.explanation
    for (const [name] of sql.join().matchAll(/(?<=:)v\d+\b/g)) parameters[name] = String(values[name])
  }

  note(text: string): void {
    this.explanation.notes.push(text)
  }
}
