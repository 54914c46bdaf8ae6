import { StakegraphError } from '../errors.js'
import type { Run } from './run.js'

/** Tells when a followed service goes down and when it is back, once each for every outage. */
export class Outage {
  readonly #run: Run
  #since: Date | undefined

  constructor(run: Run) {
    this.#run = run
  }

  /** False when the network failed `work`. Any other failure is thrown. */
  async attempt(name: string, work: () => Promise<void>): Promise<boolean> {
    try {
      await work()
    } catch (error) {
      if (!(error instanceof StakegraphError) || error.code !== 'network') throw error
      const isNew = !this.#since
      this.#since ??= new Date()
      if (isNew) this.#run.warn(`${name}: ${error.message} Still following: it is tried again shortly.`, 'again')
      return false
    }
    if (this.#since) {
      const since = this.#since.toISOString().replace(/\.\d+/, '')
      this.#run.warn(`${name}: following again, after an outage that began at ${since}.`, 'again')
    }
    this.#since = undefined
    return true
  }
}
