import type { Scale } from '../../rdf/magnitude.js'
import type { Term } from '../../rdf/terms.js'

/** The terms that a position may hold. Undefined allows any. */
export type Keys = ReadonlySet<Term> | undefined

/** Inclusive bounds on an object's value. They only narrow: an object outside them may still be returned. */
export interface Range {
  scale: Scale
  min: number
  max: number
}

export interface Pattern {
  s?: Keys
  p?: Keys
  o?: Keys
  g?: Keys
  range?: Range | undefined
  /** Plain ASCII that the object's text has, in any case. Like `range`, it only narrows. */
  contains?: string | undefined
  /** The object is a triple term with such parts. This too only narrows. */
  triple?: Pick<Pattern, 's' | 'p' | 'o'> | undefined
}

export function allows(keys: Keys, term: Term): boolean {
  return keys === undefined || keys.has(term)
}

/** SQL for `contains`, which takes it as its parameter. SQLite folds only ASCII, so any other text passes. */
export function containsSql(text: string): string {
  return `(${text} LIKE '%' || ? || '%' OR length(${text}) <> octet_length(${text}))`
}
