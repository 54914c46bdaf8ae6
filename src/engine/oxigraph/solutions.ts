import { iri, type Term, tagged, tripleTerm, typed, XSD_STRING } from '../../rdf/terms.js'
import type { RawResult } from '../../results/raw.js'
import type { Node } from '../../sparql/ast.js'

export type Row = (Node | undefined)[]

type JsonTerm =
  | { type: 'uri' | 'bnode' | 'literal'; value: string; datatype?: string; 'xml:lang'?: string; 'its:dir'?: string }
  | { type: 'triple'; value: Record<'subject' | 'predicate' | 'object', JsonTerm> }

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
      return term && termOf(term)
    }),
  )
}

function termOf(term: JsonTerm): Term {
  if (term.type === 'triple')
    return tripleTerm(termOf(term.value.subject), termOf(term.value.predicate), termOf(term.value.object))
  if (term.type === 'uri') return iri(term.value)
  const { value, datatype = XSD_STRING, 'xml:lang': language, 'its:dir': direction } = term
  return language ? tagged(value, direction ? `${language}--${direction}` : language) : typed(value, datatype)
}
