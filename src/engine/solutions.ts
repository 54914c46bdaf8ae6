import { iri, tagged, typed, XSD_STRING } from '../rdf/terms.js'
import type { RawResult } from '../results/raw.js'
import type { Node } from '../sparql/ast.js'

export type Row = (Node | undefined)[]

interface JsonTerm {
  type: string
  value: string
  datatype?: string
  'xml:lang'?: string
}

function bindingsOf(result: RawResult): Record<string, JsonTerm | undefined>[] {
  return 'json' in result ? JSON.parse(result.json).results.bindings : []
}

export function countRows(result: RawResult): number {
  return bindingsOf(result).length
}

/** A SELECT's answer as rows that `VALUES` can hold. The query must make no blank node. */
export function rowsOf(result: RawResult, variables: readonly Node[]): Row[] {
  return bindingsOf(result).map((binding) =>
    variables.map((variable) => {
      const term = Object.hasOwn(binding, variable.slice(1)) ? binding[variable.slice(1)] : undefined
      if (!term) return undefined
      if (term.type === 'uri') return iri(term.value)
      return term['xml:lang'] ? tagged(term.value, term['xml:lang']) : typed(term.value, term.datatype ?? XSD_STRING)
    }),
  )
}
