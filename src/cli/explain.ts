import type { Explanation } from '../index.js'
import { abbreviate } from '../rdf/vocabulary.js'
import { sanitiseLines } from '../results/terminal.js'
import { count } from './quantities.js'

const MAX_LINE = 240

/** Writes what `--explain` shows to stderr. */
export function showExplanation({ sql, parameters, patterns, notes, queries, held, time }: Explanation): void {
  const shorten = (line: string): string => (line.length > MAX_LINE ? `${line.slice(0, MAX_LINE)} …` : line)
  const stages = Object.entries(time).map(([stage, ms]) => `${stage} ${ms.toFixed(1)} ms`)
  const lines = [
    `Loaded (${count(held)} quads in the engine):`,
    ...patterns.map(({ pattern, quads }) => `${count(quads).padStart(12)}  ${pattern}`),
    ...notes,
    ...queries.flatMap((query, i) => [
      '',
      i < queries.length - 1 || sql.length > 0 ? `Step ${i + 1}:` : 'The query as run:',
      ...abbreviate(query).split('\n').map(shorten),
    ]),
    ...sql.flatMap((statement) => ['', 'SQL:', statement]),
    ...Object.entries(parameters).map(([name, value]) => shorten(`  :${name} = ${JSON.stringify(value)}`)),
    '',
    `Time: ${stages.join(', ')}`,
  ]
  process.stderr.write(`${sanitiseLines(lines.join('\n'))}\n\n`)
}
