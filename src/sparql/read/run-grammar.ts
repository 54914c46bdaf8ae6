import type { SparqlQuery } from '@traqula/rules-sparql-1-2'
import { messageOf } from '../../errors.js'
import { errorAt, type QuerySyntaxError } from '../syntax-error.js'
import { buildGrammar, type Grammar, type Token } from './grammar.js'

// Each one costs another pass over the text.
const MAX_TIGHT_COMPARISONS = 100
const MAX_EXPECTED = 6
// Listing what may come next walks the grammar again from the first token.
const MAX_TOKENS_WALKED = 2000
const SURROGATE_PAIR = /\\u(d[89ab][\da-f]{2})\\u(d[c-f][\da-f]{2})|\\./gi

const NAMES: Readonly<Record<string, string>> = {
  IriRef: 'an IRI',
  PNameLn: 'a prefixed name',
  PNameNs: 'a prefix',
  Var1: 'a variable',
  Var2: 'a variable',
  Integer: 'a whole number',
  Nil: "'()'",
}

let grammar: Grammar | undefined

/** Traqula's tree of the text, or a syntax error at the first token that cannot be right. */
export function runGrammar(text: string): SparqlQuery {
  grammar ??= buildGrammar()
  const { parser } = grammar
  let { tokens, stop } = tokenize(text, 0)
  let tight: Token | undefined
  for (let retries = 0; ; retries++) {
    const context = grammar.newContext()
    parser.input = tokens
    parser.setContext(context)
    let tree: SparqlQuery
    try {
      tree = parser.queryOrUpdate(context)
    } catch (error) {
      throw errorAt(text, parser.LA(0).startOffset, messageOf(error).replace(/\.$/, ''))
    }
    const wrong = parser.errors[0]?.token
    parser.input = []
    if (!wrong && stop === undefined) return tree
    const index = wrong ? tokens.indexOf(wrong) : -1
    const offset = index >= 0 ? wrong!.startOffset : (stop ?? text.length)
    if (tight && offset < tight.startOffset + tight.image.length) throw unexpected(text, tokens, tight.startOffset)
    if (index < 0 || !/^<./.test(wrong!.image) || retries === MAX_TIGHT_COMPARISONS)
      throw unexpected(text, tokens, offset)
    // By the standard `?a<3&&?b>4` holds an IRI. Oxigraph reads two comparisons, which is what was meant.
    tight = wrong!
    const end = offset + (tight.image[1] === '=' ? 2 : 1)
    const rest = tokenize(text, end)
    tokens = [...tokens.slice(0, index), ...tokenize(text.slice(0, end), offset).tokens, ...rest.tokens]
    stop = rest.stop
  }
}

/** The tokens from `start` on, and where they stop if that is before the end. */
function tokenize(text: string, start: number): { tokens: Token[]; stop: number | undefined } {
  const { tokens, errors } = grammar!.lexer.tokenize(text.slice(start))
  for (const token of tokens) {
    token.startOffset += start
    // Traqula names an operator by its text, and refuses the pairs of escapes that JSON writes.
    if (token.tokenType.LABEL?.startsWith('NOT ')) token.image = token.tokenType.LABEL
    else if (token.image.includes('\\u')) token.image = token.image.replace(SURROGATE_PAIR, joinPair)
  }
  return { tokens, stop: errors[0] && start + errors[0].offset }
}

function joinPair(escapes: string, high?: string, low?: string): string {
  return high && low ? String.fromCharCode(Number.parseInt(high, 16), Number.parseInt(low, 16)) : escapes
}

function unexpected(text: string, tokens: Token[], at: number): QuerySyntaxError {
  if (at >= text.length) return errorAt(text, text.trimEnd().length, `the query ends too soon${expected(tokens)}`)
  // A misspelt word may start with a keyword.
  const begun = /\w/.test(text[at]!) && /(?<![\w?$:@])[a-z]\w*$/i.exec(text.slice(Math.max(at - 30, 0), at))
  const offset = at - (begun ? begun[0].length : 0)
  const before = tokens.filter((token) => token.startOffset < offset)
  return errorAt(text, offset, `unexpected ${/^\S{1,30}/.exec(text.slice(offset))?.[0]}${expected(before)}`)
}

function expected(before: Token[]): string {
  if (before.length > MAX_TOKENS_WALKED) return ''
  const next = grammar!.parser.computeContentAssist('queryOrUpdate', before).map((step) => step.nextTokenType)
  const names = new Set(next.map(({ name, LABEL }) => NAMES[name] ?? `'${(LABEL ?? name).replace(/_(\w+)_/, '$1')}'`))
  return names.size > 0 && names.size <= MAX_EXPECTED ? `; expected ${[...names].join(' or ')}` : ''
}
