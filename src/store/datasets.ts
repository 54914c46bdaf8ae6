import { iriOf, type Term } from '../rdf/terms.js'
import { OWN_IRIS, PREFIXES } from '../rdf/vocabulary.js'
import type { Connection } from './connection.js'

/** Everything in a store belongs to one dataset. */
export interface Dataset {
  id: number
  /** Unique in the store: what `status` shows and `remove` takes. */
  name: string
  kind: string
  /** What its kind knows it by. It never changes. */
  key: string
}

export interface NewDataset extends Omit<Dataset, 'id'> {
  /** The graphs that it owns, as bare IRIs. One that ends in `:` stands for all that start so. */
  owns?: readonly string[]
}

const COLUMNS = 'id, name, kind, key'

export function listDatasets(connection: Connection): Dataset[] {
  return connection.all(`SELECT ${COLUMNS} FROM dataset ORDER BY id`)
}

export function findDataset(connection: Connection, kind: string, key: string): Dataset | undefined {
  return connection.get(`SELECT ${COLUMNS} FROM dataset WHERE kind = ? AND key = ?`, kind, key)
}

export function datasetNamed(connection: Connection, name: string): Dataset | undefined {
  return connection.get(`SELECT ${COLUMNS} FROM dataset WHERE name = ?`, name)
}

/** The dataset of this kind and key, added if it is new. If its name is taken it gets another, which the caller reports. */
export function registerDataset(connection: Connection, { name, kind, key, owns = [] }: NewDataset): Dataset {
  const known = findDataset(connection, kind, key)
  if (known) return known
  const free = freeName(connection, name, kind)
  const id = connection.run('INSERT INTO dataset (name, kind, key) VALUES (?, ?, ?)', free, kind, key).lastInsertRowid
  for (const graph of owns) connection.run("INSERT INTO dataset_graph VALUES (?, 'owns', ?)", id, graph)
  return { id, name: free, kind, key }
}

export function renameDataset(connection: Connection, dataset: Dataset, name: string): Dataset {
  if (name === dataset.name) return dataset
  const free = freeName(connection, name, dataset.kind)
  connection.run('UPDATE dataset SET name = ? WHERE id = ?', free, dataset.id)
  return { ...dataset, name: free }
}

/** `name`, or `name-kind` when another kind has that, or else the first of `name-2`, `name-3`, … that is free. */
function freeName(connection: Connection, name: string, kind: string): string {
  const holder = datasetNamed(connection, name)
  const stem = holder && holder.kind !== kind ? `${name}-${kind}` : name
  let free = stem
  for (let n = 2; datasetNamed(connection, free); n++) free = `${stem}-${n}`
  return free
}

export function unregisterDataset(connection: Connection, { id }: Dataset): void {
  connection.run('DELETE FROM dataset_graph WHERE dataset = ?', id)
  connection.run('DELETE FROM dataset WHERE id = ?', id)
}

/**
 * For a dataset that writes to graphs that it does not own, after each write: notes where the statements of these
 * owners are, and of which chain sources, synced or not, they copy figures.
 */
export function noteStatements(connection: Connection, { id }: Dataset, owners: readonly Term[]): void {
  const stated = `FROM json_each(?) j CROSS JOIN node owner ON owner.term = j.value
    CROSS JOIN statement r INDEXED BY statement_owner ON r.owner = owner.id`
  const list = JSON.stringify(owners)
  connection.run("DELETE FROM dataset_graph WHERE dataset = ? AND role <> 'owns'", id)
  const graphs = connection.values<Term>(`SELECT term FROM node WHERE id IN (SELECT r.g ${stated})`, list)
  for (const graph of graphs) connection.run("INSERT INTO dataset_graph VALUES (?, 'writes', ?)", id, iriOf(graph))
  // A source's resources are named <chain>:<contract>:…, and only the source gives them one of our classes.
  connection.run(
    `INSERT INTO dataset_graph SELECT DISTINCT ?, 'copies', substr(s.term, 2, instr(s.term, ':0x') + 42) ${stated}
      CROSS JOIN node s ON s.id = r.s
      WHERE r.p = (SELECT id FROM node WHERE term = '<${PREFIXES.rdf}type>') AND r.o GLOB '<${PREFIXES.sg}*'
        AND s.term GLOB '<${OWN_IRIS}[0-9]*:0x*'`,
    id,
    list,
  )
}
