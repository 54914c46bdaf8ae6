import { StakegraphError } from '../../errors.js'
import { DAMAGED } from '../../files/text.js'
import { option } from '../../option-names.js'
import { type ImportedTerms, problemOf, type ReadQuad } from './terms.js'
import { type Syntax, turtleParser } from './turtle.js'

const MAX_CAUSES = 5
const DIRECTIVE = /^\s*@?(?:prefix|base)\b/i

/** The valid lines of a file that has one statement a line. Warns of the others, and tells `onSkipped` their number. */
export async function* readValidLines(
  text: AsyncIterable<string>,
  syntax: Syntax,
  terms: ImportedTerms,
  onSkipped?: (lines: number) => void,
): AsyncGenerator<ReadQuad[]> {
  const parser = turtleParser(syntax, terms)
  const causes: string[] = []
  let [number, skipped, kept] = [0, 0, 0]

  // Each line is parsed alone, or one that is cut short would take terms from the next.
  function read(line: string): ReadQuad[] {
    number++
    if (!syntax.startsWith('N-') && DIRECTIVE.test(line)) {
      const problem = `has a directive, and ${option('skipInvalid')} needs lines that stand alone. Convert the file to N-Quads.`
      throw new StakegraphError('input', `${terms.path} line ${number} ${problem}`)
    }
    try {
      if (line.includes(DAMAGED)) throw new Error('it has bytes that are not UTF-8')
      const quads = parser.parse(`${line}\n`).map((quad) => terms.quad(quad))
      kept += quads.length
      return quads
    } catch (error) {
      if (++skipped <= MAX_CAUSES) causes.push(`line ${number}: ${problemOf(error)}`)
      return []
    }
  }

  let rest = ''
  for await (const chunk of text) {
    // A CR at the end may be half of a CRLF.
    const lines = /[\r\n]/.test(chunk) ? (rest + chunk).split(/\r\n|\n|\r(?!$)/) : [rest + chunk]
    rest = lines.pop()!
    yield lines.flatMap(read)
    terms.checkUnfinished(rest.length, number + 1)
  }
  yield read(rest)
  onSkipped?.(skipped)
  if (skipped === 0) return
  const listed = `${causes.join('; ')}${skipped > MAX_CAUSES ? `; and ${skipped - MAX_CAUSES} more` : ''}.`
  // Going on would replace what an earlier import of the file stated with nothing.
  if (kept === 0) throw new StakegraphError('input', `${terms.path} has no valid line of ${syntax}: ${listed}`)
  terms.warn(
    'skipped',
    `has ${skipped} invalid line${skipped === 1 ? ', which was' : 's, which were'} skipped: ${listed}`,
  )
}
