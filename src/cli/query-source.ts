import { existsSync } from 'node:fs'
import { refuse } from '../errors.js'
import { parseHeader, type QueryParam } from '../queries/header.js'
import { shippedQuery } from '../queries/shipped.js'
import { warn } from './output.js'
import { unknownQuery } from './unknown-query.js'

export interface QuerySource {
  name: string
  text: string
  /** Absent when the query declares no parameters, and so takes any. */
  params?: QueryParam[]
}

const MAX_QUERY_BYTES = 4 * 2 ** 20
// Every SPARQL query has a brace, except DESCRIBE with only IRIs.
const SPARQL = /[{<\n]|^\s*(select|ask|construct|describe|prefix|base)\s/i

/** Finds the query that the argument stands for: `-` for stdin, a shipped name, a file, or the text itself. */
export async function findQuery(argument: string): Promise<QuerySource> {
  if (argument === '-') return declared('on stdin', await readStdin())
  const shipped = shippedQuery(argument)
  if (shipped) return shipped
  if (argument.trim() === '') refuse('The query is empty. Give SPARQL, a file or a name.')
  if (existsSync(argument) || (!SPARQL.test(argument) && /[./\\]/.test(argument))) {
    const { readTextFile } = await import('../files/text.js')
    return declared(argument, await readTextFile(argument, { maxBytes: MAX_QUERY_BYTES, onWarning: warn }))
  }
  if (/^[\w-]+$/.test(argument)) throw unknownQuery(argument)
  return declared('given', argument)
}

function declared(name: string, text: string): QuerySource {
  const { params } = parseHeader(text)
  return params.length > 0 ? { name, text, params } : { name, text }
}

async function readStdin(): Promise<string> {
  const { joinText } = await import('../files/text.js')
  const text = await joinText('The query on stdin', process.stdin.setEncoding('utf8'), MAX_QUERY_BYTES)
  if (/[\0\uFFFD]/.test(text)) {
    refuse('The query on stdin is not UTF-8. Pass the name of its file instead.')
  }
  return text.replace(/^\uFEFF/, '')
}
