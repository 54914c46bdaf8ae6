import { type ChildProcess, fork } from 'node:child_process'
import { once } from 'node:events'
import type { Cost } from './command.js'

export interface Call {
  name: string
  args: unknown[]
}

export type Reply = { peak: number } & ({ value: unknown; error?: undefined } | { error: string })

type Arguments<Member> = Member extends (...args: infer Given) => unknown ? Given : never
type Returned<Member> = Member extends (...args: never) => infer Value ? Awaited<Value> : never

/** A module in a process of its own, so that no measure inherits another's heap or compiled code. */
export class Job<Module> {
  readonly #child: ChildProcess
  readonly #exit: Promise<unknown[]>

  /** `module` is a path from this folder. */
  constructor(module: string, execArgv: string[] = []) {
    this.#child = fork(new URL('jobs/host.js', import.meta.url), [new URL(module, import.meta.url).href], { execArgv })
    this.#exit = once(this.#child, 'exit')
  }

  /** Calls an export of the module. The time of the first call includes the process's start. */
  async call<Name extends keyof Module & string>(
    name: Name,
    ...args: Arguments<Module[Name]>
  ): Promise<Cost & { value: Returned<Module[Name]> }> {
    const start = performance.now()
    this.#child.send({ name, args } satisfies Call)
    const died = this.#exit.then(([code, signal]) => [{ error: `the process ended with ${signal ?? code}` }])
    const [reply] = (await Promise.race([once(this.#child, 'message'), died])) as [Reply]
    if (reply.error !== undefined) throw new Error(reply.error)
    return { ms: performance.now() - start, peak: reply.peak, value: reply.value as Returned<Module[Name]> }
  }

  /** One call, after which the process ends. */
  async once<Name extends keyof Module & string>(
    name: Name,
    ...args: Arguments<Module[Name]>
  ): Promise<Cost & { value: Returned<Module[Name]> }> {
    try {
      return await this.call(name, ...args)
    } finally {
      await this.stop()
    }
  }

  async stop(): Promise<void> {
    this.#child.kill('SIGKILL')
    await this.#exit
  }
}
