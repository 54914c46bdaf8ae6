import { iri, literalParts, type Term } from '../rdf/terms.js'
import { sg, xsd } from '../rdf/vocabulary.js'
import type { Connection } from '../store/connection.js'
import { DOUBLE, iriEncoding } from '../store/encoding.js'
import { listRankings } from '../store/rankings.js'
import { constant, type Field, indexed, iriField, keyedField, type Table } from '../store/table.js'

const ENDING = `"^^${xsd('double')}`

const SCORE: Field = {
  encoding: DOUBLE,
  keys: ['r.score'],
  term: `'"' || r.written || '${ENDING}'`,
  where: 'r.written = ?',
  key: (term) => (term.endsWith(ENDING) ? [literalParts(term).value] : undefined),
  order: { sql: 'r.score', scale: 'number' },
}

/** The resource that holds the score at this place, from 1, of a ranking. */
export function scoreTerm(graph: string, place: number): Term {
  return iri(`${graph}:${place}`)
}

/** Column → predicate for the scores of each saved ranking. */
export function rankingTables(connection: Connection): Table[] {
  return listRankings(connection).map(([dataset, { graph, nodes }]) => {
    const own = `r.ranking = ${dataset}`
    const places = iriEncoding(`${graph}:`, { text: ([place]) => place! })
    const parse = (place: string): number[] | undefined => (/^[1-9]\d*$/.test(place) ? [Number(place)] : undefined)
    return {
      from: 'ranking_score r',
      scope: own,
      size: String(nodes),
      graph: iri(graph),
      subject: {
        ...keyedField(places, ['r.place'], `${own} AND r.place = ?`, parse),
        match: ([place]) => `${own} AND r.place = ${place}`,
      },
      columns: [
        [sg('ranking'), constant(iri(graph))],
        [sg('ranked'), indexed(iriField('', 'r.node', `${own} AND r.node = ?`))],
        [sg('score'), SCORE],
      ],
    }
  })
}
