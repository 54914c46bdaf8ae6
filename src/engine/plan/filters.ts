import { magnitude, nudge } from '../../rdf/magnitude.js'
import { isIri, isTripleTerm, literalParts, plainText, type Term, tripleParts } from '../../rdf/terms.js'
import { rdf } from '../../rdf/vocabulary.js'
import { type Element, type Expression, isCall, isVariable, type Node, type Path } from '../../sparql/ast.js'
import { ANY, type Domain, domainOf, unite } from './domain.js'

type Restriction = [variable: Node, domain: Domain]

const MIRRORED: Readonly<Record<string, string>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=', '=': '=' }

const TEXT_TESTS: Readonly<Record<string, (text: string, part: string) => boolean>> = {
  CONTAINS: (text, part) => text.includes(part),
  STRSTARTS: (text, part) => text.startsWith(part),
  STRENDS: (text, part) => text.endsWith(part),
  '=': (text, part) => text === part,
}

const CASINGS: Readonly<Record<string, (text: string) => string>> = {
  STR: (text) => text,
  LCASE: (text) => text.toLowerCase(),
  UCASE: (text) => text.toUpperCase(),
}

/** Whether a pattern or a filter names a term other than a class, or searches text, and so is likely to match little. */
export function namesTerm(element: Element): boolean {
  if (element.type === 'filter')
    return restrictionsOf(element.expression).some(([, { keys, searched }]) => keys || searched)
  const names = (s: Node, p: Path, o: Node): boolean =>
    !isVariable(s) || (isTripleTerm(o) ? names(...tripleParts(o)) : !isVariable(o) && p !== rdf('type'))
  return element.type === 'triple' && names(element.s, element.p, element.o)
}

/**
 * What a filter says about single variables, to read less from disk. Oxigraph still applies the filter itself, so a
 * restriction only has to be sure of what it rejects.
 */
export function restrictionsOf(expression: Expression): Restriction[] {
  if (!isCall(expression)) return []
  const { call, args } = expression
  const [left, right] = args
  if (call === '&&') return args.flatMap(restrictionsOf)
  if (call === '||') return either(args.map(restrictionsOf))
  if (call === 'IN') return either(args.slice(1).map((item) => comparison('=', left!, item)))
  if (call === 'REGEX') return regex(args)
  if (args.length !== 2) return []
  const operator = call === 'sameTerm' ? '=' : call
  const mirrored = MIRRORED[operator]
  return [...comparison(operator, left!, right!), ...(mirrored ? comparison(mirrored, right!, left!) : [])]
}

function either(branches: Restriction[][]): Restriction[] {
  const variable = branches[0]?.[0]?.[0]
  const domains = branches.map((branch) => branch.find(([other, { keys }]) => other === variable && keys)?.[1])
  return variable && domains.every((domain) => domain !== undefined) ? [[variable, unite(domains)]] : []
}

function comparison(operator: string, left: Expression, right: Expression): Restriction[] {
  if (isVariable(left) && typeof right === 'string' && !isVariable(right)) {
    // Only for IRIs and plain strings does `=` mean the same term.
    if (operator === '=' && (isIri(right) || right.endsWith('"'))) return [[left, domainOf(new Set([right]))]]
    if (operator in MIRRORED) return bounded(left, operator, right)
  }
  const [text, part, test] = [textOf(left), constantText(right), TEXT_TESTS[operator]]
  return text && test && part !== undefined ? [search(text, part, (value) => test(value, part))] : []
}

function bounded(variable: Node, operator: string, limit: Term): Restriction[] {
  const { scale, value } = magnitude(limit) ?? {}
  if (!scale || value === undefined) return []
  const min = operator[0] === '<' ? Number.NEGATIVE_INFINITY : nudge(value, -1)
  const max = operator[0] === '>' ? Number.POSITIVE_INFINITY : nudge(value, 1)
  const keep = (term: Term): boolean => {
    const other = magnitude(term)
    return other?.scale !== scale || (other.value >= min && other.value <= max)
  }
  return [[variable, { ...ANY, keep, range: { scale, min, max } }]]
}

function regex([subject, pattern, flags = '""']: Expression[]): Restriction[] {
  const [text, source, options] = [textOf(subject!), constantText(pattern!), constantText(flags)]
  // Only plain words: other patterns differ between JavaScript and Oxigraph, and may take exponential time here.
  if (!text || !source || !/^\^?[\w |-]+\$?$/.test(source) || (options !== '' && options !== 'i')) return []
  const matcher = new RegExp(source, `${options}m`)
  return [search(text, source.replace(/^\^|\$$/g, ''), (value) => matcher.test(value))]
}

interface Text {
  variable: Node
  read(text: string): string
}

/** A variable inside any of `STR`, `LCASE` and `UCASE`. */
function textOf(expression: Expression): Text | undefined {
  if (isVariable(expression)) return { variable: expression, read: (text) => text }
  const [casing, inner] = casingOf(expression)
  const text = inner && textOf(inner)
  return text ? { variable: text.variable, read: (value) => casing!(text.read(value)) } : undefined
}

function constantText(expression: Expression): string | undefined {
  if (typeof expression === 'string') return /^".*"$/.test(expression) ? literalParts(expression).value : undefined
  const [casing, inner] = casingOf(expression)
  const text = inner && constantText(inner)
  return text === undefined ? undefined : casing!(text)
}

function casingOf(expression: Expression): [casing?: (text: string) => string, inner?: Expression] {
  const casing = isCall(expression) && CASINGS[expression.call]
  return casing ? [casing, expression.args[0]!] : []
}

function search({ variable, read }: Text, part: string, test: (text: string) => boolean): Restriction {
  const keep = (term: Term): boolean => {
    // Oxigraph may spell a typed literal differently, and may know the case of newer letters than Node does.
    if (!isIri(term) && term.endsWith('>')) return true
    const text = plainText(term)
    return test(read(text)) || /[^\0-\x7f]/.test(text.replace(/[\xc0-\xff\u2010-\u2027]/g, ''))
  }
  return [variable, { ...ANY, keep, searched: true, contains: /^[\w ./:-]{1,200}$/.test(part) ? part : undefined }]
}
