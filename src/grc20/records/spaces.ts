import { iriOf } from '../../rdf/terms.js'
import type { Connection } from '../../store/connection.js'
import { registerDataset } from '../../store/datasets.js'
import type { Id } from '../ids.js'
import { spaceGraph } from '../rdf/iris.js'

/** The kind of dataset. */
export const SPACE = 'space'

export interface Space {
  id: number
  key: Id
  /** Null when it is built from edits, and '' when its API's URL was not saved. */
  api: string | null
}

export interface SpaceStatus {
  id: string
  graph: string
  from: 'edits' | 'api'
  /** Deleted entities and relations are not counted, and neither are entities with no value. */
  counts: { edits: number; entities: number; values: number; relations: number }
}

export function listSpaces(connection: Connection): Space[] {
  return connection.all<Space>('SELECT * FROM grc20_space ORDER BY id')
}

export function findSpace(connection: Connection, key: Id): Space | undefined {
  return listSpaces(connection).find((space) => space.key === key)
}

/** The space with this id, added if it is new. */
export function ensureSpace(connection: Connection, key: Id): Space {
  connection.run('INSERT OR IGNORE INTO grc20_space (key) VALUES (?)', key)
  registerSpace(connection, key)
  return findSpace(connection, key)!
}

export function registerSpace(connection: Connection, key: Id): void {
  registerDataset(connection, { kind: SPACE, key, name: key, owns: [iriOf(spaceGraph(key))] })
}

export function countEdits(connection: Connection, space: Space): number {
  return connection.value<number>('SELECT count(*) FROM grc20_edit WHERE space = ?', space.id)!
}

/** SQL for the values `v` that one space shows. */
export const SHOWN_VALUES =
  'grc20_value v CROSS JOIN grc20_entity e ON e.space = v.space AND e.id = v.entity WHERE NOT e.deleted AND v.space = ?'

export function summariseSpaces(connection: Connection): SpaceStatus[] {
  return listSpaces(connection).map((space) => ({
    id: space.key,
    graph: iriOf(spaceGraph(space.key)),
    from: space.api === null ? 'edits' : 'api',
    counts: {
      edits: countEdits(connection, space),
      ...connection.get<Record<'entities' | 'values', number>>(
        `SELECT count(DISTINCT v.entity) AS entities, count(*) AS "values" FROM ${SHOWN_VALUES}`,
        space.id,
      )!,
      relations: connection.value<number>(
        'SELECT count(*) FROM grc20_relation WHERE space = ? AND NOT deleted',
        space.id,
      )!,
    },
  }))
}
