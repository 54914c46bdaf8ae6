// A judge of answers that imports nothing from src/. Comunica answers each query, and the specification's own
// evaluation rules, written out in this folder, decide where Comunica and the answer differ. The rules hold where the
// two agree as well, since both may have one fault, and they are exact on decimals, which Comunica holds as doubles.
import { Parser as QuadParser, termToId } from 'n3'
import { Parser } from 'sparqljs'
import { faultOf } from './compare.js'
import { askComunica } from './comunica.js'
import { allowedAnswers, datasetOf, TooLarge } from './specification.js'
import { Undetermined } from './values.js'

export { answerOf, SEPARATOR } from './compare.js'

// Comunica holds decimals as doubles.
const COMUNICA_DIGITS = 11

/** A judge of queries over these lines of N-Quads. */
export function judgeOf(lines: string[]) {
  const quads = new QuadParser({ format: 'N-Quads' })
    .parse(lines.join('\n'))
    .map(({ subject, predicate, object, graph }) => [subject, predicate, object, graph].map((term) => termToId(term)))
  const whole = datasetOf(quads)

  /**
   * Gives `faultOf(answerOf(result))`, the number of `rows`, and in `dispute` how Comunica departs from the
   * specification, if it does. Gives nothing for a query that is too large, or whose rows the specification leaves open.
   */
  return async function rule(text: string) {
    // Its validation refuses the alias of an aggregate in a later column, which §18.2.4.4 allows.
    const query = new Parser({ skipValidation: true }).parse(text)
    const dataset = query.from ? datasetOf(quads, query.from) : whole
    try {
      const allowed = allowedAnswers(query, dataset)
      const dispute = await askComunica(text, dataset).then(
        (answer) => faultOf(answer, allowed, COMUNICA_DIGITS),
        String,
      )
      return { rows: allowed.rows.length, dispute, faultOf: (answer) => faultOf(answer, allowed) }
    } catch (error) {
      if (error instanceof TooLarge || error instanceof Undetermined) return undefined
      throw error
    }
  }
}
