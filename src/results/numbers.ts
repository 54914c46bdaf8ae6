import type * as RDF from '@rdfjs/types'
import { PREFIXES } from '../rdf/vocabulary.js'

export type NumberKind = 'integer' | 'decimal' | 'double'

const DATATYPES: Record<NumberKind, string> = {
  integer: `integer long int short byte unsignedLong unsignedInt unsignedShort unsignedByte
    positiveInteger negativeInteger nonPositiveInteger nonNegativeInteger`,
  decimal: 'decimal',
  double: 'double float',
}

const SPELLINGS: Record<NumberKind, RegExp> = {
  integer: /^[+-]?\d+$/,
  decimal: /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/,
  double: /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|[+-]?INF|NaN)$/,
}

const KINDS = new Map(
  Object.entries(DATATYPES).flatMap(([kind, names]) =>
    names.split(/\s+/).map((name) => [PREFIXES.xsd + name, kind as NumberKind] as const),
  ),
)

/** Anyone can put any text under a numeric datatype, so the spelling must fit too. */
export function numberKind(term: RDF.Term): NumberKind | undefined {
  return term.termType === 'Literal' ? kindOfLiteral(term.value, term.datatype.value) : undefined
}

export function kindOfLiteral(value: string, datatype: string): NumberKind | undefined {
  const kind = KINDS.get(datatype)
  return kind && SPELLINGS[kind].test(value) ? kind : undefined
}
