import { mapFields } from '../../mapping/apply.js'
import { foldName, type Rule } from '../../mapping/mapping.js'
import { loadRules } from '../../mapping/rules.js'
import type { FieldUsage } from '../../mapping/usage.js'
import type { Term } from '../../rdf/terms.js'
import type { Connection } from '../../store/connection.js'
import type { Writer } from '../../store/writer.js'
import { type Id, typedId } from '../ids.js'
import { isProperty, namesOf } from '../records/property-names.js'
import { Records } from '../records/records.js'
import { listSpaces } from '../records/spaces.js'
import { DESCRIPTION, NAME, SCHEMA_PROPERTIES, TYPES } from '../well-known.js'
import { mappedOwner, resource } from './iris.js'
import { termOf } from './literals.js'

/** A mapping for one type. Its fields are properties, by id or by name. */
class TypeRule {
  readonly rule: Rule
  readonly type: Id
  readonly #db: Connection
  readonly #fields = new Map<Id, string[]>()

  constructor(connection: Connection, rule: Rule, type: Id) {
    this.#db = connection
    this.rule = rule
    this.type = type
  }

  get usesNames(): boolean {
    return [...this.rule.properties.keys()].some((field) => !/^[\da-f]{32}$/.test(field))
  }

  fieldsOf(property: Id): string[] {
    let fields = this.#fields.get(property)
    if (!fields) {
      const all = [...this.rule.properties.keys()]
      const names = namesOf(this.#db, property)
      fields = all.filter((field) => typedId(field) === property)
      if (fields.length === 0) fields = all.filter((field) => names.includes(foldName(field)))
      this.#fields.set(property, fields)
    }
    return fields
  }
}

function typeRules(connection: Connection): TypeRule[] {
  return loadRules(connection).flatMap((rule) => {
    const type = 'grc20Type' in rule.applies && typedId(rule.applies.grc20Type)
    return type ? new TypeRule(connection, rule, type) : []
  })
}

/** A relation's entity counts as being of the relation's type, so that a mapping can name the values on it. */
function mapEntity({ statements }: Writer, records: Records, id: Id, rules: readonly TypeRule[]): void {
  const relations = records.relationsAt('from', id)
  const types = new Set([
    ...relations.filter(({ type }) => type === TYPES).map(({ to }) => to),
    ...records.relationsAt('entity', id).map(({ type }) => type),
  ])
  const applying = rules.filter(({ type }) => types.has(type))
  if (applying.length === 0 || records.entity(id)?.deleted) return
  const held: (readonly [Id, Term])[] = [
    ...records.values(id).map((value) => [value.property, termOf(value)] as const),
    ...relations.map(({ type, to }) => [type, resource(to)] as const),
  ]
  for (const typed of applying) {
    const fields = held.flatMap(([property, term]) => typed.fieldsOf(property).map((field) => [field, [term]] as const))
    const origin = { owner: mappedOwner(records.space.key, id), graph: typed.rule.graph }
    statements.add(origin, mapFields(typed.rule, resource(id), fields))
  }
}

function mapAll(writer: Writer, typed: TypeRule): void {
  const { connection } = writer
  const sql = `SELECT "from" FROM grc20_relation WHERE type = '${TYPES}' AND "to" = ? AND +space = ?
    UNION SELECT entity FROM grc20_relation WHERE type = ? AND +space = ?`
  for (const space of listSpaces(connection)) {
    const records = new Records(connection, space)
    for (const id of connection.values<Id>(sql, typed.type, space.id, typed.type, space.id))
      mapEntity(writer, records, id, [typed])
  }
}

/** States what a rule that was just added says of the spaces in the store. Its graph holds none of that yet. */
export function remapSpaces(writer: Writer, rule: Rule): void {
  const typed = typeRules(writer.connection).find((other) => other.rule.name === rule.name)
  if (typed) mapAll(writer, typed)
}

/** Brings what mappings say up to date with the changes to one space. */
export function remapChanges(writer: Writer, records: Records): void {
  const { connection, statements } = writer
  const rules = typeRules(connection)
  if (rules.length === 0) return
  for (const id of new Set([...records.changed, ...records.related])) {
    statements.remove(mappedOwner(records.space.key, id))
    mapEntity(writer, records, id, rules)
  }
  if ([...records.renamed].some((id) => isProperty(connection, id)))
    remapAll(
      writer,
      rules.filter(({ usesNames }) => usesNames),
    )
}

/** States again all that these rules say of the spaces. What an import put in their graphs stays. */
export function remapAll(writer: Writer, rules: readonly TypeRule[] = typeRules(writer.connection)): void {
  const owners = `SELECT term FROM node WHERE term GLOB ? AND id IN (
    SELECT owner FROM statement WHERE g = (SELECT id FROM node WHERE term = ?))`
  for (const typed of rules) {
    const { graph } = typed.rule
    for (const owner of writer.connection.values<Term>(owners, mappedOwner('*', '*'), graph))
      writer.statements.remove(owner, graph)
    mapAll(writer, typed)
  }
}

/** For each type, the properties of its entities that have no schema.org term and that no mapping covers. */
export function spaceUsage(connection: Connection): FieldUsage[] {
  if (listSpaces(connection).length === 0) return []
  const typed = `SELECT DISTINCT space, "from" AS id, "to" AS type FROM grc20_relation WHERE type = '${TYPES}' AND NOT deleted`
  const uses = connection.all<{ type: Id; property: Id; count: number }>(
    `WITH t AS (${typed}) SELECT type, property, count(*) AS count FROM (
       SELECT t.type, t.id, v.property FROM t CROSS JOIN grc20_value v ON v.space = t.space AND v.entity = t.id
       UNION SELECT t.type, t.id, r.type FROM t CROSS JOIN grc20_relation r ON r.space = t.space AND r."from" = t.id AND NOT r.deleted
     ) GROUP BY type, property`,
  )
  const rules = typeRules(connection)
  const usages = new Map<Id, FieldUsage>()
  for (const { type, property, count } of uses) {
    const usage = usages.get(type) ?? { applies: { grc20Type: type }, records: 0, fields: {} }
    usages.set(type, usage)
    if (property === TYPES) usage.records = count
    const isKnown = [NAME, DESCRIPTION, TYPES].includes(property) || SCHEMA_PROPERTIES.has(property)
    if (isKnown || rules.some((rule) => rule.type === type && rule.fieldsOf(property).length > 0)) continue
    usage.fields = { ...usage.fields, [namesOf(connection, property)[0] ?? property]: count }
  }
  return [...usages.values()]
}
