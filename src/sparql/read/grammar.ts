import { createRequire } from 'node:module'
import type * as Core from '@traqula/core'
import type * as Parser12 from '@traqula/parser-sparql-1-2'
import type * as Rules11 from '@traqula/rules-sparql-1-1'
import type * as Rules12 from '@traqula/rules-sparql-1-2'
import { PREFIXES } from '../../rdf/vocabulary.js'
import { resolveIri } from './resolve.js'

export type Lexer = ReturnType<Core.LexerBuilder['build']>
export type Token = ReturnType<Lexer['tokenize']>['tokens'][number]

/** `LATERAL`, which Traqula's types do not know. */
export type Lateral = Omit<Rules12.PatternGroup, 'subType'> & { subType: 'lateral' }

/** What is used of Chevrotain's parser. A rule's own checks throw; other faults go to `errors`. */
interface TokenParser {
  input: Token[]
  errors: { token: Token }[]
  setContext(context: Rules12.SparqlContext): void
  queryOrUpdate(context: Rules12.SparqlContext): Rules12.SparqlQuery
  computeContentAssist(rule: string, before: Token[]): { nextTokenType: Token['tokenType'] }[]
  /** With 0, the last token that was read. */
  LA(ahead: number): Token
}

export interface Grammar {
  lexer: Lexer
  parser: TokenParser
  newContext(): Rules12.SparqlContext
}

type Rule<Result> = Rules12.SparqlGrammarRule<string, Result>
type ObjectRule = Rules12.SparqlGrammarRule<
  string,
  Rules12.TripleNesting,
  [Rules12.GraphNode, Rules12.TripleNesting['predicate']]
>

const GAP = String.raw`(?:\s|#[^\n\r]*[\n\r])`
const ESCAPE = String.raw`\\(?:[tbnrf"'\\]|u[\dA-Fa-f]{4}|U[\dA-Fa-f]{8})`
const short = (quote: string): RegExp =>
  new RegExp(`${quote}[^${quote}\\\\\\n\\r]*(?:${ESCAPE}[^${quote}\\\\\\n\\r]*)*${quote}`)
const long = (quote: string): RegExp =>
  new RegExp(`${quote}{3}[^${quote}\\\\]*(?:(?:${ESCAPE}|${quote}(?!${quote}{2}))[^${quote}\\\\]*)*${quote}{3}`)

/** Tokens of which Traqula reads less than the standard, Oxigraph or sparqljs does. */
const PATTERNS: Readonly<Record<string, RegExp>> = {
  Decimal: /\d*\.\d+/,
  DecimalPositive: /\+\d*\.\d+/,
  DecimalNegative: /-\d*\.\d+/,
  // Chevrotain cannot index a token by `\s` alone.
  Ws: /[ \t\n\r\f\v\u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff]+/,
  Comment: /#[^\n\r]*/,
  NotIn: new RegExp(`not${GAP}*in`, 'i'),
  BuiltInNotexists: new RegExp(`not${GAP}*exists`, 'i'),
  a: /a/i,
  // Its own overflow the stack on a string of some megabytes.
  StringLiteral1: short("'"),
  StringLiteral2: short('"'),
  StringLiteralLong1: long("'"),
  StringLiteralLong2: long('"'),
}

/** Traqula's SPARQL 1.2 with what Oxigraph adds to it. Every IRI in its tree is absolute. */
export function buildGrammar(): Grammar {
  const require = createRequire(import.meta.url)
  const { createToken, LexerBuilder, ParserBuilder }: typeof Core = require('@traqula/core')
  const { gram, lex, funcExpr2 }: typeof Rules11 = require('@traqula/rules-sparql-1-1')
  const rules12: typeof Rules12 = require('@traqula/rules-sparql-1-2')
  const { sparql12ParserBuilder }: typeof Parser12 = require('@traqula/parser-sparql-1-2')

  const lateralToken = createToken({ name: 'Lateral', pattern: /lateral/i, label: 'LATERAL' })
  const adjustToken = createToken({ name: 'Adjust', pattern: /adjust/i, label: 'ADJUST' })
  const tokenVocabulary = [
    ...LexerBuilder.create(rules12.lex.sparql12LexerBuilder).addBefore(lex.select, lateralToken, adjustToken)
      .tokenVocabulary,
  ]
  // Rules name their tokens by identity, so a mended token is a copy for the lexer, with the same index.
  const mended = tokenVocabulary.map((token) =>
    PATTERNS[token.name] ? { ...token, PATTERN: PATTERNS[token.name] } : token,
  )

  const adjust = funcExpr2(adjustToken) as unknown as Rule<Rules12.Expression>
  const lateral: Rule<Lateral> = {
    name: 'lateral',
    impl: ($) => () => {
      $.CONSUME(lateralToken)
      const group = $.SUBRULE(gram.groupGraphPattern as unknown as Rule<Rules12.PatternGroup>)
      return $.ACTION(() => ({ ...group, subType: 'lateral' }))
    },
  }
  const orElse = (rule: Rule<unknown>, other: Rule<unknown>): Rule<unknown> => ({
    name: rule.name,
    impl: ($) => (context) => $.OR9([{ ALT: () => rule.impl($)(context) }, { ALT: () => $.SUBRULE(other) }]),
  })
  const andThen = <Result>(
    rule: Rule<Result>,
    act: (result: Result, context: Rules12.SparqlContext) => void,
  ): Rule<Result> => ({
    name: rule.name,
    impl: ($) => (context) => {
      const result = rule.impl($)(context)
      $.ACTION(() => act(result, context))
      return result
    },
  })
  // Traqula's own rule cuts a local name at its first colon.
  const prefixedName: Rule<Rules12.TermIri> = {
    name: gram.prefixedName.name,
    impl: ($) => (context) => {
      const { pNameLn, pNameNs } = lex.terminals
      const { image } = $.OR([{ ALT: () => $.CONSUME(pNameLn) }, { ALT: () => $.CONSUME(pNameNs) }])
      return $.ACTION(() => context.astFactory.termNamed(context.astFactory.sourceLocation(), expand(image, context)))
    },
  }
  const rules: Rule<unknown>[] = [
    lateral,
    adjust,
    prefixedName,
    orElse(gram.graphPatternNotTriples as unknown as Rule<unknown>, lateral),
    orElse(rules12.gram.builtInCall as Rule<unknown>, adjust),
    andThen(rules12.gram.iriFull as Rule<Rules12.TermIri>, (term, { baseIRI }) => {
      const absolute = resolveIri(term.value, baseIRI)
      if (!absolute) throw new Error(`<${term.value}> is a relative IRI. Write it in full, or add a BASE line`)
      term.value = absolute
    }),
    andThen(gram.baseDecl as unknown as Rule<Rules12.ContextDefinitionBase>, ({ value }, context) => {
      context.baseIRI = value.value
    }),
    { ...rules12.gram.exprTripleTermObject, name: rules12.gram.exprTripleTermSubject.name } as Rule<unknown>,
    withAnnotatedPaths(rules12.gram.objectPath as ObjectRule) as unknown as Rule<unknown>,
    outsideAggregates(gram.subSelect as unknown as Rule<unknown>),
    // Its checks of scope are off, as they refuse some right queries. That of a row's length must stay.
    validated(gram.inlineDataFull as unknown as Rule<unknown>),
  ]

  const builder = ParserBuilder.create(sparql12ParserBuilder) as unknown as {
    addMany(...rules: Rule<unknown>[]): { consume(options: object): TokenParser }
  }
  return {
    parser: builder.addMany(...rules).consume({ tokenVocabulary }),
    lexer: LexerBuilder.create()
      .add(...(mended as typeof tokenVocabulary))
      .build({ positionTracking: 'onlyOffset', skipValidations: true }),
    newContext: () => rules12.completeParseContext({ prefixes: PREFIXES, skipValidation: true }),
  }
}

/** Oxigraph lets `^p` be annotated, as it is one triple. */
function withAnnotatedPaths(rule: ObjectRule): ObjectRule {
  return {
    name: rule.name,
    impl: ($) => (context, subject, predicate) => {
      // Given a path, the rule would refuse by the number of a note in the standard.
      const triple = rule.impl($)(context, subject, subject as Rules12.TermIri)
      return $.ACTION(() => {
        const step = predicate.subType === '^' ? predicate.items[0] : predicate
        if (step.type === 'path' && triple.annotations?.length) {
          throw new Error('a path cannot be annotated. Write the step that is meant as a pattern of its own')
        }
        return { ...triple, predicate }
      })
    },
  }
}

/** A subquery may aggregate, even in the argument of an outer aggregate. */
function outsideAggregates(rule: Rule<unknown>): Rule<unknown> {
  return {
    name: rule.name,
    impl: ($) => (context) => {
      const inside = $.ACTION(() => context.parseMode.delete('inAggregate'))
      const result = rule.impl($)(context)
      $.ACTION(() => inside && context.parseMode.add('inAggregate'))
      return result
    },
  }
}

function validated(rule: Rule<unknown>): Rule<unknown> {
  return { name: rule.name, impl: ($) => (context) => rule.impl($)({ ...context, skipValidation: false }) }
}

function expand(name: string, { prefixes }: Rules12.SparqlContext): string {
  const prefix = name.slice(0, name.indexOf(':'))
  if (prefixes[prefix] !== undefined) return prefixes[prefix] + name.slice(prefix.length + 1).replaceAll('\\', '')
  const known = Object.keys(PREFIXES).join(', ')
  throw new Error(`the prefix ${prefix}: is not declared. Add a PREFIX line; ${known} need none`)
}
