import { refuse } from '../errors.js'
import { option } from '../option-names.js'
import { didYouMean } from '../spelling.js'
import type { Connection } from './connection.js'
import { sqlString } from './encoding.js'

/** What a saved ranking was computed from. */
export interface RankingStatus {
  name: string
  graph: string
  /** How many accounts it started from. */
  seeds: number
  damping: number
  /** How many have a score, and how many of them one above zero. */
  nodes: number
  reached: number
  /** The last block of each source that its edges were read from. */
  blocks: { source: string; block: number }[]
}

const MAX_LISTED = 10

/** A name stands in an IRI and in a list beside addresses, so it can pass for no address. */
export function isRankingName(text: string): boolean {
  return /^(?!0x)[a-z\d][\w.-]{0,63}$/i.test(text)
}

export function listRankings(connection: Connection): [dataset: number, ranking: RankingStatus][] {
  return connection
    .all<{ dataset: number; summary: string }>('SELECT dataset, summary FROM ranking ORDER BY name')
    .map(({ dataset, summary }) => [dataset, JSON.parse(summary)])
}

/** The rankings of these names. Another name is refused. */
export function rankingsNamed(connection: Connection, names: readonly string[]): RankingStatus[] {
  const rankings = new Map(listRankings(connection).map(([, ranking]) => [ranking.name, ranking]))
  return names.map(
    (name) =>
      rankings.get(name) ??
      refuse(
        `${option('trust')} takes addresses, 0x and 40 hex digits, or a saved ranking. ${noRanking(name, [...rankings.keys()])}`,
      ),
  )
}

/** Says that there is no such ranking, and what to do. */
export function noRanking(name: string, names: readonly string[]): string {
  const listed = `${names.slice(0, MAX_LISTED).join(', ')}${names.length > MAX_LISTED ? ', …' : '.'}`
  const save = ` Save one with \`stakegraph rank ADDRESS --save ${isRankingName(name) ? name : 'NAME'}\`.`
  const advice = didYouMean(name, names) || (names.length > 0 ? ` It has: ${listed}${save}` : save)
  return `The store has no ranking ${JSON.stringify(name.slice(0, 64))}.${advice}`
}

/** SQL that is true where one of these rankings scores the IRI, which is SQL too, above zero. */
export function scoredSql(names: readonly string[], iri: string): string {
  return `EXISTS (SELECT 1 FROM ranking g CROSS JOIN ranking_score s ON s.ranking = g.dataset AND s.node = ${iri}
    WHERE g.name IN (${names.map(sqlString).join()}) AND s.score > 0)`
}
