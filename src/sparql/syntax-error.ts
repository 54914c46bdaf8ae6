import { messageOf, StakegraphError } from '../errors.js'
import { PREFIXES } from '../rdf/vocabulary.js'
import { keyword, skeleton } from './tokens.js'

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

interface ParserFailure {
  /** `loc` is that of the last token that was right. */
  hash?: { token?: string; expected?: string[]; loc?: { last_line: number; last_column: number } }
}

const EXCERPT = 60

/** Places the parser's failure in `text`. */
export function syntaxError(text: string, failure: unknown): QuerySyntaxError {
  const { hash } = failure as ParserFailure
  const message = messageOf(failure)
  const code = skeleton(text)
  if (hash?.loc) {
    const lines = text.split(/(?<=\r\n|\n|\r(?!\n))/).slice(0, hash.loc.last_line - 1)
    const after = lines.join('').length + hash.loc.last_column
    const offset = after + /^\s*/.exec(code.slice(after))![0].length
    const found =
      offset >= text.length ? 'the query ends too soon' : `unexpected ${/^\S{1,30}/.exec(text.slice(offset))![0]}`
    const expected = hash.expected && hash.expected.length <= 6 ? `; expected ${hash.expected.join(' or ')}` : ''
    return errorAt(text, Math.min(offset, text.trimEnd().length), found + expected)
  }
  const prefix = /^Unknown prefix: (.*)/.exec(message)?.[1]
  if (prefix !== undefined) {
    const known = Object.keys(PREFIXES).join(', ')
    const offset = code.search(new RegExp(`(?<![\\w:-])${prefix.replaceAll('.', '\\.')}:`))
    return errorAt(text, offset, `the prefix ${prefix}: is not declared. Add a PREFIX line; ${known} need none`)
  }
  const named = /\?[^\s)]+/.exec(message)?.[0] ?? /relative IRI (\S*)/.exec(message)?.[1]
  return errorAt(text, named ? text.indexOf(named) : code.search(keyword('SELECT|ASK|CONSTRUCT|DESCRIBE')), message)
}

export function errorAt(text: string, offset: number, problem: string): QuerySyntaxError {
  const lines = text.slice(0, Math.max(offset, 0)).split(/\r\n|\n|\r/)
  const before = lines.at(-1)!
  const rest = /^.*/.exec(text.slice(Math.max(offset, 0)))![0]
  const shown = before.slice(-EXCERPT).replaceAll('\t', ' ')
  const excerpt = `  ${shown}${rest.slice(0, EXCERPT)}\n  ${' '.repeat(shown.length)}^`
  const [line, column] = [lines.length, before.length + 1]
  return new QuerySyntaxError(`Syntax error at line ${line}, column ${column}: ${problem}.\n${excerpt}`, line, column)
}
