import type { DatasetKind } from '../dataset.js'
import { refuse } from '../errors.js'
import { option } from '../option-names.js'
import { canonicalLiteral } from '../rdf/canonical.js'
import { iri, iriOf, literalParts, type Term, type Triple, text, typed } from '../rdf/terms.js'
import { OWN_IRIS, PREFIXES, rdf, sg } from '../rdf/vocabulary.js'
import { type Dataset, datasetNamed, registerDataset } from '../store/datasets.js'
import { isRankingName, listRankings, type RankingStatus } from '../store/rankings.js'
import type { Writer } from '../store/writer.js'
import { scoreTerm } from './tables.js'

/** A computed ranking, with all its nodes, the highest score first. */
export interface Ranking extends Pick<RankingStatus, 'damping' | 'nodes' | 'reached'> {
  seeds: readonly Term[]
  scores(): Iterable<[node: Term, score: number]>
}

/** A saved ranking owns its graph. It stays as it was computed, whatever becomes of the data that it came from. */
export const rankings: DatasetKind = {
  remove: clear,
  status: (connection) => ({ rankings: listRankings(connection).map(([, ranking]) => ranking) }),
}

const graphOf = (name: string): string => `${OWN_IRIS}ranking:${name}`
const double = (value: number): Term => canonicalLiteral(String(value), `${PREFIXES.xsd}double`)

/** The dataset that a ranking of this name is saved as. It gets no other name, since `trust` takes the same one. */
export function registerRanking({ connection }: Writer, name: string): Dataset {
  if (!isRankingName(name)) {
    refuse(
      `${option('save')} takes a name of up to 64 letters, digits, "-", "_" and ".", which starts with a letter or ` +
        `a digit but not with 0x, not ${JSON.stringify(name.slice(0, 80))}.`,
    )
  }
  const holder = datasetNamed(connection, name)
  if (holder && holder.kind !== 'ranking')
    refuse(`The store's ${holder.kind} "${name}" has that name. Give ${option('save')} another.`)
  return registerDataset(connection, { kind: 'ranking', key: name, name, owns: [graphOf(name)] })
}

/** Replaces what the dataset holds. */
export function saveRanking(
  writer: Writer,
  dataset: Dataset,
  ranking: Ranking,
  blocks: RankingStatus['blocks'],
): RankingStatus {
  const { connection, changes, statements } = writer
  const { seeds, damping, nodes, reached } = ranking
  const [name, graph] = [dataset.key, graphOf(dataset.key)]
  const status = { name, graph, seeds: seeds.length, damping, nodes, reached, blocks }
  clear(writer, dataset)
  connection.run('INSERT INTO ranking VALUES (?, ?, ?)', dataset.id, name, JSON.stringify(status))
  statements.add({ owner: iri(graph), graph: iri(graph) }, describe(status, seeds))
  let place = 0
  for (const [node, score] of ranking.scores()) {
    const written = literalParts(double(score)).value
    connection.run('INSERT INTO ranking_score VALUES (?, ?, ?, ?, ?)', dataset.id, ++place, iriOf(node), score, written)
    if (changes.listing) changes.touch(scoreTerm(graph, place))
  }
  return status
}

function describe({ name, graph, damping, blocks }: RankingStatus, seeds: readonly Term[]): Triple[] {
  const ranking = iri(graph)
  return [
    [ranking, rdf('type'), sg('Ranking')],
    [ranking, sg('rankingName'), text(name)],
    [ranking, sg('damping'), double(damping)],
    ...seeds.map((seed): Triple => [ranking, sg('seed'), seed]),
    ...blocks.flatMap(({ source, block }): Triple[] => {
      const moment = iri(`${graph}:at:${source.slice(OWN_IRIS.length)}`)
      return [
        [ranking, sg('computedAt'), moment],
        [moment, sg('ofSource'), iri(source)],
        [moment, sg('throughBlock'), typed(String(block), `${PREFIXES.xsd}integer`)],
      ]
    }),
  ]
}

function clear({ connection, changes, statements }: Writer, { id, key }: Dataset): void {
  const graph = graphOf(key)
  statements.remove(iri(graph))
  connection.run('DELETE FROM ranking WHERE dataset = ?', id)
  const places = connection.run('DELETE FROM ranking_score WHERE ranking = ?', id).changes
  for (let place = 1; place <= places && changes.listing; place++) changes.touch(scoreTerm(graph, place))
}
