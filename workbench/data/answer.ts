import { Parser, type Quad, type Term } from 'n3'
import type { Value } from './values.js'

export type Row = Partial<Record<string, Value>>

/** Any query's answer as a table. A CONSTRUCT has three columns, and an ASK one cell. */
export interface Answer {
  form: 'select' | 'ask' | 'construct'
  columns: string[]
  rows: Row[]
  warnings?: string[]
}

const MAX_MEGABYTES = 100

export async function readAnswer(response: Response): Promise<Answer> {
  // A browser joins a repeated header with commas, and each warning ends a sentence.
  const warnings = response.headers.get('stakegraph-warning')?.split(/(?<=[.?]), /) ?? []
  return { ...(await readTable(response)), warnings }
}

async function readTable(response: Response): Promise<Answer> {
  const text = await readText(response)
  if (!response.headers.get('content-type')?.includes('json')) {
    const rows = new Parser({ format: 'N-Triples' }).parse(text).map(({ subject, predicate, object }) => ({
      subject: asValue(subject),
      predicate: asValue(predicate),
      object: asValue(object),
    }))
    return { form: 'construct', columns: ['subject', 'predicate', 'object'], rows }
  }
  const json = JSON.parse(text)
  if ('boolean' in json) {
    return { form: 'ask', columns: ['answer'], rows: [{ answer: { type: 'literal', value: String(json.boolean) } }] }
  }
  return { form: 'select', columns: json.head.vars, rows: json.results.bindings }
}

/** Gives up on an answer that would take the tab's memory. */
async function readText(response: Response): Promise<string> {
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader()
  let text = ''
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    text += chunk.value
    if (text.length <= MAX_MEGABYTES * 1e6) continue
    await reader.cancel()
    throw new Error(`The answer is over ${MAX_MEGABYTES} MB. Lower the LIMIT, or run "stakegraph query --output FILE".`)
  }
  return text
}

function asValue(term: Term): Value {
  const { termType, subject, predicate, object } = term as unknown as Quad
  if (termType === 'Quad')
    return {
      type: 'triple',
      value: { subject: asValue(subject), predicate: asValue(predicate), object: asValue(object) } as never,
    }
  if (term.termType !== 'Literal') return { type: term.termType === 'NamedNode' ? 'uri' : 'bnode', value: term.value }
  return { type: 'literal', value: term.value, datatype: term.datatype.value, 'xml:lang': term.language }
}
