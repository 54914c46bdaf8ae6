import { StakegraphError } from '../errors.js'

/** A query that does not parse. Lines and columns count from 1. */
export class QuerySyntaxError extends StakegraphError {
  override readonly name: string = 'QuerySyntaxError'
  readonly line: number
  readonly column: number

  constructor(message: string, line: number, column: number) {
    super('syntax', message)
    this.line = line
    this.column = column
  }
}

const EXCERPT = 60

export function errorAt(text: string, offset: number, problem: string): QuerySyntaxError {
  const lines = text.slice(0, Math.max(offset, 0)).split(/\r\n|\n|\r/)
  const before = lines.at(-1)!
  const rest = /^.*/.exec(text.slice(Math.max(offset, 0)))![0]
  const shown = before.slice(-EXCERPT).replaceAll('\t', ' ')
  const excerpt = `  ${shown}${rest.slice(0, EXCERPT)}\n  ${' '.repeat(shown.length)}^`
  const [line, column] = [lines.length, before.length + 1]
  return new QuerySyntaxError(`Syntax error at line ${line}, column ${column}: ${problem}.\n${excerpt}`, line, column)
}
