import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete'
import { syntaxTree } from '@codemirror/language'
import { CLASSES, PROPERTIES } from '../../src/rdf/schemaorg/terms.js'
import { PREFIXES } from '../../src/rdf/vocabulary.js'

/** Each `sg:` term's definition by its name. The build reads them from ontologies/. */
declare const ONTOLOGY_TERMS: Record<string, string>

const KEYWORDS =
  `SELECT DISTINCT WHERE CONSTRUCT DESCRIBE ASK PREFIX FROM NAMED GRAPH OPTIONAL UNION MINUS LATERAL FILTER
  BIND VALUES GROUP ORDER BY HAVING ASC DESC LIMIT OFFSET NOT EXISTS COUNT SUM AVG MIN MAX SAMPLE GROUP_CONCAT BOUND
  COALESCE STR STRLEN STRSTARTS STRENDS STRBEFORE STRAFTER SUBSTR CONTAINS CONCAT LCASE UCASE REGEX REPLACE LANG
  DATATYPE isIRI isLiteral isNumeric ABS ROUND CEIL FLOOR NOW YEAR MONTH DAY HOURS`.split(/\s+/)

const NAMES: Record<keyof typeof PREFIXES, Iterable<string>> = {
  sg: Object.keys(ONTOLOGY_TERMS),
  schema: [...PROPERTIES, ...CLASSES.keys()],
  rdf: ['type', 'subject', 'predicate', 'object', 'first', 'rest', 'nil'],
  rdfs: ['label', 'comment', 'seeAlso', 'subClassOf', 'subPropertyOf', 'domain', 'range'],
  xsd: ['string', 'boolean', 'integer', 'decimal', 'double', 'date', 'dateTime'],
  owl: ['sameAs', 'Class', 'ObjectProperty', 'DatatypeProperty'],
}

const TERMS = new Map(
  Object.entries(NAMES).map(([prefix, names]) => [
    prefix,
    [...names].map(
      (name): Completion => ({
        label: `${prefix}:${name}`,
        detail: /^[A-Z\d]/.test(name) ? 'class' : prefix === 'xsd' ? 'datatype' : 'property',
        ...(prefix === 'sg' && { info: ONTOLOGY_TERMS[name]! }),
      }),
    ),
  ]),
)

// A bare word also finds our own terms, so that "supp" offers sg:support.
const WORDS: Completion[] = [
  ...KEYWORDS.map((label) => ({ label, boost: 1 })),
  ...Object.entries(PREFIXES).map(([prefix, detail]) => ({ label: `${prefix}:`, detail, boost: 2 })),
  ...TERMS.get('sg')!,
]

export function complete(context: CompletionContext): CompletionResult | null {
  const word = context.matchBefore(/[?$]?[\w:]*/)!
  const token = syntaxTree(context.state).resolveInner(context.pos, -1)
  if (/comment|string/.test(token.name) || context.matchBefore(/<[^\s<>]*/)) return null
  if (/^[?$]/.test(word.text)) {
    const others = context.state.sliceDoc(0, word.from) + context.state.sliceDoc(word.to)
    return { from: word.from, options: [...new Set(others.match(/[?$]\w+/g))].map((label) => ({ label })) }
  }
  if (!context.explicit && !/^[a-z]./i.test(word.text)) return null
  const prefix = /^(\w*):/.exec(word.text)?.[1]
  return { from: word.from, options: prefix === undefined ? WORDS : (TERMS.get(prefix) ?? []) }
}
