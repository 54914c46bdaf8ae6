import { refuse } from '../errors.js'
import { iriOf, type Term } from '../rdf/terms.js'
import { OWN_IRIS, PREFIXES, sg } from '../rdf/vocabulary.js'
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
  /** Graphs that it writes to, as others may. */
  writes?: readonly string[]
}

const COLUMNS = 'id, name, kind, key'
const WITH_GRAPHS = `SELECT DISTINCT ${COLUMNS} FROM dataset JOIN dataset_graph ON dataset = id`
/** The statements `r` of a JSON list of owners. */
const STATED = `FROM json_each(?) j CROSS JOIN node owner ON owner.term = j.value
  CROSS JOIN statement r INDEXED BY statement_owner ON r.owner = owner.id`
const OWN_PROPERTIES = `SELECT id FROM node WHERE term GLOB '<${PREFIXES.sg}*'`

/** SQL that is true when `owned` is `graph`, or stands for it. */
const covers = (owned: string, graph: string): string =>
  `(${graph} = ${owned} OR (${owned} GLOB '*:' AND instr(${graph}, ${owned}) = 1))`

export function listDatasets(connection: Connection): Dataset[] {
  return connection.all(`SELECT ${COLUMNS} FROM dataset ORDER BY id`)
}

export function findDataset(connection: Connection, kind: string, key: string): Dataset | undefined {
  return connection.get(`SELECT ${COLUMNS} FROM dataset WHERE kind = ? AND key = ?`, kind, key)
}

export function datasetNamed(connection: Connection, name: string): Dataset | undefined {
  return connection.get(`SELECT ${COLUMNS} FROM dataset WHERE name = ?`, name)
}

/**
 * The dataset of this kind and key, added if it is new. If its name is taken it gets another, which the caller reports.
 * It is refused when another already writes to a graph that it would own.
 */
export function registerDataset(connection: Connection, added: NewDataset): Dataset {
  const { name, kind, key, owns = [], writes = [] } = added
  const known = findDataset(connection, kind, key)
  if (known) return known
  const [rival] = owns.flatMap((graph) => writersOf(connection, graph))
  if (rival) {
    refuse(
      `The ${rival.kind} "${rival.name}" has statements in the graphs of the ${kind} "${name}", so answers would mix ` +
        `the two. Run \`${removal(rival)}\` first, or use another store.`,
    )
  }
  const free = freeName(connection, name, kind)
  const id = connection.run('INSERT INTO dataset (name, kind, key) VALUES (?, ?, ?)', free, kind, key).lastInsertRowid
  for (const graph of owns) connection.run("INSERT INTO dataset_graph VALUES (?, 'owns', ?)", id, graph)
  for (const graph of writes) connection.run("INSERT INTO dataset_graph VALUES (?, 'writes', ?)", id, graph)
  return { id, name: free, kind, key }
}

export function renameDataset(connection: Connection, dataset: Dataset, name: string): Dataset {
  if (name === dataset.name) return dataset
  const free = freeName(connection, name, dataset.kind)
  connection.run('UPDATE dataset SET name = ? WHERE id = ?', free, dataset.id)
  return { ...dataset, name: free }
}

/** The warning for a dataset that did not get the name that it asked for. */
export function renamed({ kind, name }: Dataset, wanted: string): string[] {
  return name === wanted
    ? []
    : [`Another dataset is named "${wanted}", so this ${kind} is "${name}" to status and remove.`]
}

/** `name`, or `name-kind` when another kind has that, or else the first of `name-2`, `name-3`, … that is free. */
function freeName(connection: Connection, name: string, kind: string): string {
  const holder = datasetNamed(connection, name)
  const stem = holder && holder.kind !== kind ? `${name}-${kind}` : name
  let free = stem
  for (let n = 2; datasetNamed(connection, free); n++) free = `${stem}-${n}`
  return free
}

export function unregisterDataset(connection: Connection, { id, key }: Dataset): void {
  connection.run("DELETE FROM dataset_graph WHERE dataset = ? OR (role = 'contradicts' AND graph = ?)", id, key)
  connection.run('DELETE FROM dataset WHERE id = ?', id)
}

/**
 * For a dataset that writes to graphs that it does not own, after each write: notes where the statements of these
 * owners are, and of which datasets, present or not, they copy records. With `only`, other graphs do not count.
 */
export function noteStatements(
  connection: Connection,
  { id, key }: Dataset,
  owners: readonly Term[],
  only?: string,
): void {
  const list = JSON.stringify(owners)
  connection.run("DELETE FROM dataset_graph WHERE dataset = ? AND role <> 'owns'", id)
  const graphs = connection.values<Term>(`SELECT term FROM node WHERE id IN (SELECT r.g ${STATED})`, list)
  for (const graph of graphs.map(iriOf))
    if (graph === (only ?? graph)) connection.run("INSERT INTO dataset_graph VALUES (?, 'writes', ?)", id, graph)
  // A source's resources are named <chain>:<contract>:…, and only the source gives them our properties.
  connection.run(
    `INSERT INTO dataset_graph SELECT DISTINCT ?, 'copies', substr(s.term, 2, instr(s.term, ':0x') + 42) ${STATED}
      CROSS JOIN node s ON s.id = r.s
      WHERE r.p IN (${OWN_PROPERTIES}) AND s.term GLOB '<${OWN_IRIS}[0-9]*:0x*'`,
    id,
    list,
  )
  // The records of a space or a ranking name its graph.
  connection.run(
    `INSERT OR IGNORE INTO dataset_graph SELECT DISTINCT ?, 'copies', trim(r.o, '<>') ${STATED}
      WHERE r.p IN (SELECT id FROM node WHERE term IN ('${sg('space')}', '${sg('ranking')}'))`,
    id,
    list,
  )
  noteContradictions(connection, { id, key }, list)
}

/** Two exports of one source disagree where they are of different blocks. The parts of one export do not. */
function noteContradictions(connection: Connection, { id, key }: Pick<Dataset, 'id' | 'key'>, owners: string): void {
  connection.run("DELETE FROM dataset_graph WHERE role = 'contradicts' AND graph = ?", key)
  const alike = `SELECT 1 FROM dataset_graph a JOIN dataset_graph b USING (role, graph)
    WHERE role = 'copies' AND a.dataset = ? AND b.dataset <> a.dataset`
  if (!connection.value(alike, id)) return
  connection.run(
    `INSERT INTO dataset_graph SELECT DISTINCT ?, 'contradicts', d.key ${STATED}
      CROSS JOIN statement other INDEXED BY statement_subject
        ON other.s = r.s AND other.p = r.p AND other.owner <> r.owner AND other.o <> r.o
      CROSS JOIN node n ON n.id = other.owner CROSS JOIN dataset d ON d.kind = 'import' AND d.key = trim(n.term, '<>')
      WHERE r.p IN (${OWN_PROPERTIES}) AND NOT EXISTS (SELECT 1 FROM statement same INDEXED BY statement_subject
        WHERE same.s = r.s AND same.p = r.p AND same.hash = r.hash AND same.owner = other.owner)`,
    id,
    owners,
  )
}

/** The dataset that alone may write to this graph, if there is one. */
export function ownerOf(connection: Connection, graph: string): Dataset | undefined {
  return connection.get(
    `${WITH_GRAPHS}, (SELECT ? AS asked) WHERE role = 'owns' AND ${covers('graph', 'asked')}`,
    graph,
  )
}

/** The datasets that write to this graph, or to those that it stands for, without owning it. */
export function writersOf(connection: Connection, graph: string): Dataset[] {
  const sql = `${WITH_GRAPHS}, (SELECT ? AS asked) WHERE role = 'writes' AND ${covers('asked', 'graph')} ORDER BY id`
  return connection.all(sql, graph)
}

/** A dataset's graphs. Where it owns all that start alike, these are picked from `filled`. */
export function graphsOf(connection: Connection, { id }: Dataset, filled: readonly string[]): string[] {
  const sql = "SELECT role, graph FROM dataset_graph WHERE dataset = ? AND role IN ('owns', 'writes')"
  return connection
    .all<{ role: string; graph: string }>(sql, id)
    .flatMap(({ role, graph }) =>
      role === 'owns' && graph.endsWith(':') ? filled.filter((other) => other.startsWith(graph)) : graph,
    )
}

/** A warning for each dataset that writes to another's graphs, as an old store may, or holds a copy of its records. */
export function overlaps(connection: Connection): string[] {
  return connection
    .all<Pick<Dataset, 'name' | 'kind'> & { other: string }>(
      `SELECT d.id, o.id, d.name, d.kind, o.kind || ' "' || o.name || '"' AS other FROM dataset_graph a
       CROSS JOIN dataset_graph b ON b.role <> 'owns' AND ${covers('a.graph', 'b.graph')}
       CROSS JOIN dataset o ON o.id = a.dataset CROSS JOIN dataset d ON d.id = b.dataset
       WHERE a.role = 'owns'
       UNION SELECT d.id, o.id, d.name, d.kind, o.kind || ' "' || o.name || '"' FROM dataset_graph c
       CROSS JOIN dataset d ON d.id = c.dataset CROSS JOIN dataset o ON o.kind = d.kind AND o.key = c.graph
       WHERE c.role = 'contradicts' ORDER BY 1, 2`,
    )
    .map(
      (copy) =>
        `The ${copy.kind} "${copy.name}" also states records of the ${copy.other}, so a record may have two values ` +
        `and a sum may count twice. To take it out, run \`${removal(copy)}\`.`,
    )
}

function removal({ name }: Pick<Dataset, 'name'>): string {
  const word = /^[\w@%+=:,./-]+$/.test(name) ? name : `'${name.replaceAll("'", "'\\''")}'`
  return `stakegraph remove ${name.startsWith('-') ? '-- ' : ''}${word}`
}
