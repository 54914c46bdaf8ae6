// How well a resource's texts fit some words: one table, read by FTS5 and by JavaScript.
import { type Texts, tokensOf, wholeToken } from './entry.js'

/** A column, or both, must have each of the phrases. An open phrase may end inside a token. */
interface Level {
  fit: number
  column?: keyof Texts
  phrases(words: readonly string[]): readonly string[]
  open?: true
}

const each = (words: readonly string[]): string[] => [...new Set(words)]
// With the words themselves, since other texts may have the same hash.
const whole = (words: readonly string[]): string[] => [wholeToken(words.join(' ')), ...each(words)]

/** Best first. Whatever meets a level also meets the last. */
export const LEVELS: readonly Level[] = [
  { fit: 5, column: 'name', phrases: whole },
  { fit: 4, column: 'other', phrases: whole },
  { fit: 3, column: 'name', phrases: each },
  { fit: 2, column: 'name', phrases: each, open: true },
  { fit: 1, phrases: each, open: true },
]

/** The level as an FTS5 query. A word has no quote in it, and inside quotes nothing is syntax. */
export function ftsQuery({ column, phrases, open }: Level, words: readonly string[]): string {
  const all = phrases(words).map((phrase) => `"${phrase}"${open ? '*' : ''}`)
  return `(${column ? `${column}: ` : ''}(${all.join(' AND ')}))`
}

/** The best level that the texts meet, or 0. */
export function fitOf(texts: Texts, words: readonly string[]): number {
  const columns = { name: ` ${tokensOf(texts.name)} `, other: ` ${tokensOf(texts.other)} ` }
  const met = LEVELS.find(({ column, phrases, open }) => {
    const tokens = column ? columns[column] : columns.name + columns.other
    return phrases(words).every((phrase) => tokens.includes(open ? ` ${phrase}` : ` ${phrase} `))
  })
  return met?.fit ?? 0
}

/** The fit is the whole part, and the fraction grows with the stake. */
export function relevanceOf(fit: number, stake: number): number {
  const weight = Math.log1p(Math.max(stake, 0))
  return fit + weight / (weight + 10)
}
