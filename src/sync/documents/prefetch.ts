/** A generator whose next result is asked for ahead, and kept until it is taken. */
export class Prefetch<Value> {
  readonly #values: AsyncGenerator<Value>
  readonly #onReady: () => void
  #outcome: Promise<IteratorResult<Value>> | undefined
  ready = false

  constructor(values: AsyncGenerator<Value>, onReady: () => void) {
    this.#values = values
    this.#onReady = onReady
    this.advance()
  }

  advance(): void {
    const settle = (): void => {
      this.ready = true
      this.#onReady()
    }
    this.ready = false
    this.#outcome = this.#values.next()
    this.#outcome.then(settle, settle)
  }

  take(): Promise<IteratorResult<Value>> {
    return this.#outcome!
  }
}
