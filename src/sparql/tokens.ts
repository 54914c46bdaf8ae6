import type { Query } from './ast.js'

// Strings, IRIs and comments: the parts of a query's text in which a keyword or a bracket means nothing.
const OPAQUE =
  /"""(?:[^"\\]|\\[\s\S]|"(?!""))*"""|'''(?:[^'\\]|\\[\s\S]|'(?!''))*'''|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|<[^<>"{}|^`\s]*>|\\.|#.*/g

/** The text with its strings, IRIs and comments blanked out, so that offsets stay the same. */
export function skeleton(text: string): string {
  return text.replace(OPAQUE, (token) => (token[0] === '#' ? ' ' : '~').repeat(token.length))
}

/** Rewrites each IRI written in angle brackets. */
export function replaceIris(text: string, replace: (iri: string) => string): string {
  return text.replace(OPAQUE, (token) => (token[0] === '<' ? `<${replace(token.slice(1, -1))}>` : token))
}

export function keyword(word: string): RegExp {
  return new RegExp(`(?<![\\w?$:@-])(?:${word})(?![\\w:-])`, 'gi')
}

/** Read from the first keyword of a skeleton, without parsing. */
export function queryForm(code: string): Query['form'] | undefined {
  return keyword('SELECT|ASK|CONSTRUCT|DESCRIBE').exec(code)?.[0].toUpperCase() as Query['form'] | undefined
}

export function nestingDepth(text: string): number {
  let depth = 0
  let deepest = 0
  for (const [, opening] of skeleton(text).matchAll(/(<<\(?|[({[])|\)?>>|[)}\]]/g)) {
    if (opening) deepest = Math.max(deepest, ++depth)
    else depth--
  }
  return deepest
}
