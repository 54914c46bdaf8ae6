import { mapJson } from '../../mapping/apply.js'
import { foldName, mapPredicate, type Rule } from '../../mapping/mapping.js'
import { loadRules } from '../../mapping/rules.js'
import { type FieldUsage, KeyUsage } from '../../mapping/usage.js'
import { isObject, type JsonObject, parseJson } from '../../rdf/jsonld/json.js'
import type { Connection } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import { edgeProperty } from '../atoms/atom.js'
import { atomText } from '../atoms/text.js'
import { resource } from './iris.js'

/** A triple with the keys of its parts. */
export interface EdgeRow extends Record<'key' | 's' | 'p' | 'o' | 'label', string> {
  claim: number
  block: number
  /** Of the predicate, as is `label`. */
  data: Uint8Array | null
}

export const EDGE_ROWS = `SELECT r.term AS claim, t.key, t.block, s.key AS s, p.key AS p, o.key AS o, p.label,
  (SELECT data FROM atom WHERE term = p.id) AS data FROM triple r CROSS JOIN term t ON t.id = r.term
  CROSS JOIN term s ON s.id = r.subject CROSS JOIN term p ON p.id = r.predicate CROSS JOIN term o ON o.id = r.object`

const CONTENT = 'coalesce((SELECT content FROM document WHERE cid = a.cid), a.data)'
const PAGE = 2000

/** The JSON object that an atom holds, inline or in its document. */
function objectIn(content: Uint8Array): JsonObject | undefined {
  const text = atomText(content) ?? ''
  if (!/^"?\{/.test(text)) return undefined
  try {
    const json = parseJson(text)
    const inner = typeof json === 'string' ? parseJson(json) : json
    return isObject(inner) ? inner : undefined
  } catch {
    return undefined
  }
}

/** States what mappings make of an atom's JSON, each in its own graph. */
export function mapAtom(
  { statements }: Writer,
  source: Source,
  rules: readonly Rule[],
  atom: { key: string; block: number; content: Uint8Array },
): void {
  const json = rules.some(({ applies }) => 'jsonKeys' in applies) ? objectIn(atom.content) : undefined
  if (!json) return
  const owner = resource(source.iri, 'term', atom.key)
  for (const rule of rules)
    statements.add({ owner, graph: rule.graph, source: source.id, block: atom.block }, mapJson(rule, owner, json))
}

/** States a triple's direct edge again under each property that a mapping gives its predicate. */
export function mapEdge(
  { statements }: Writer,
  source: Source,
  rules: readonly Rule[],
  { key, s, p, o, label, claim, block }: EdgeRow,
): void {
  const term = (id: string): string => resource(source.iri, 'term', id)
  for (const rule of rules) {
    const property = mapPredicate(rule, p, label)
    if (property)
      statements.add({ owner: term(key), graph: rule.graph, source: source.id, block, claim }, [
        [term(s), property, term(o)],
      ])
  }
}

interface Predicate {
  id: number
  key: string
  label: string
  data: Uint8Array | null
  uses: number
}

function predicatesOf(connection: Connection, source: Source): Predicate[] {
  return connection.all<Predicate>(
    `SELECT id, key, label, (SELECT data FROM atom WHERE term = id) AS data, uses
     FROM (SELECT predicate, count(*) AS uses FROM triple GROUP BY predicate) CROSS JOIN term ON id = predicate WHERE source = ?`,
    source.id,
  )
}

/** Applies a rule that was just added to the records that are already there. */
export function remap(writer: Writer, source: Source, rule: Rule): void {
  const { connection } = writer
  if (!loadRules(connection).some(({ name }) => name === rule.name)) return
  if ('predicates' in rule.applies) {
    for (const { id } of predicatesOf(connection, source).filter(({ key, label }) => mapPredicate(rule, key, label))) {
      for (const row of connection.all<EdgeRow>(`${EDGE_ROWS} WHERE r.predicate = ?`, id))
        mapEdge(writer, source, [rule], row)
    }
  }
  const page = `SELECT id, key, block, ${CONTENT} AS content FROM atom a CROSS JOIN term ON id = a.term
    WHERE a.term > ? AND a.source = ? AND a.kind NOT IN ('text', 'url', 'binary', 'ipfs') ORDER BY a.term LIMIT ${PAGE}`
  let after = 'jsonKeys' in rule.applies ? 0 : undefined
  while (after !== undefined) {
    const atoms = connection.all<{ id: number; key: string; block: number; content: Uint8Array }>(
      page,
      after,
      source.id,
    )
    for (const atom of atoms) mapAtom(writer, source, [rule], atom)
    after = atoms.at(-1)?.id
  }
}

/** The keys of plain JSON atoms, and the predicates that are no schema.org property already. */
export function usage(connection: Connection, source: Source): FieldUsage[] {
  const keys = new KeyUsage()
  for (const [content] of connection.iterate<[Uint8Array]>(
    `SELECT ${CONTENT} FROM atom a WHERE source = ? AND kind = 'json'`,
    source.id,
  )) {
    keys.add(Object.keys(objectIn(content) ?? {}))
  }
  const rules = loadRules(connection)
  const labels = new Map<string, number>()
  for (const { key, label, data, uses } of predicatesOf(connection, source)) {
    if (!data || edgeProperty(data) || rules.some((rule) => mapPredicate(rule, key, label))) continue
    labels.set(foldName(label), (labels.get(foldName(label)) ?? 0) + uses)
  }
  const records = [...labels.values()].reduce((sum, uses) => sum + uses, 0)
  return [...keys.list(), { applies: { predicates: true }, records, fields: Object.fromEntries(labels) }]
}
