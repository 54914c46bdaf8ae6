import { createHash } from 'node:crypto'
import { readFileSync, statSync } from 'node:fs'
import { refuse } from '../errors.js'
import type { View } from '../graph/snapshot.js'
import { iriOf, type Term } from '../rdf/terms.js'
import type { Connection } from '../store/connection.js'
import { allows, type Keys } from '../store/quads/pattern.js'
import type { QuadReader } from '../store/quads/quad-reader.js'
import type { PushState } from './state.js'

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'))

/** What is mirrored, and the record of where to. */
export interface Scope {
  /** A reading connection to our store. */
  connection: Connection
  state: PushState
  view: View
  graphs: Keys
}

/** Everything beside a revision's number that decides which quads it stands for. A restored store reuses numbers. */
export function basisOf({ connection, view, graphs }: Scope, revision: number): string {
  const logged = connection.value('SELECT subjects FROM revision WHERE id = ?', revision)
  const facts = [version, statSync(connection.file).ino, logged, view, graphs && [...graphs].sort()]
  return createHash('sha256').update(JSON.stringify(facts)).digest('hex')
}

/** The graphs to mirror: the store's, and those that it had. */
export function graphsOf({ state, graphs }: Scope, reader: QuadReader): Term[] {
  const known = new Set([...state.graphs(), ...reader.graphs()])
  const missing = [...(graphs ?? [])].find((graph) => !known.has(graph))
  if (!missing) return [...known].filter((graph) => allows(graphs, graph))
  const names = [...known].slice(0, 20).map((graph) => `\n  ${iriOf(graph)}`)
  return refuse(`There is no graph ${iriOf(missing)} to push. Choose from:${names.join('')}`)
}
