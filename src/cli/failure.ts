import { constants } from 'node:os'
import { messageOf, StakegraphError } from '../errors.js'
import { sanitiseLines } from '../results/terminal.js'

/** The user or the system asked the command to stop. */
export class Interrupted extends Error {
  readonly exitCode: number

  constructor(signal: NodeJS.Signals, kept = '') {
    super(`Stopped. ${kept}`.trim())
    this.exitCode = 128 + constants.signals[signal]
  }
}

/** Tells the user what went wrong, without a stack trace, and gives the exit code. */
export function reportFailure(error: unknown): number {
  const code = (error as NodeJS.ErrnoException | undefined)?.code
  // The reader has what it wants, as with `| head`.
  if (code === 'EPIPE' && !(error instanceof StakegraphError)) return 0
  if (error instanceof Interrupted) {
    process.stderr.write(`${error.message}\n`)
    return error.exitCode
  }
  const lines = [`error: ${messageOf(error)}`]
  if (process.env.STAKEGRAPH_DEBUG) lines.push(...causes(error))
  else if (!code) lines.push('This is probably a bug in Stakegraph. Set STAKEGRAPH_DEBUG=1 to see where it happened.')
  process.stderr.write(`${sanitiseLines(lines.join('\n'))}\n`)
  return 1
}

function causes(error: unknown): string[] {
  return error instanceof Error ? [error.stack ?? error.message, ...causes(error.cause)] : []
}
