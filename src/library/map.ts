import { existsSync, readdirSync } from 'node:fs'
import { basename } from 'node:path'
import { fileURLToPath } from 'node:url'
import { refuse } from '../errors.js'
import { parseJsonFile } from '../files/json.js'
import { readTextFile } from '../files/text.js'
import { connect } from '../graph/snapshot.js'
import { typedId } from '../grc20/ids.js'
import { appNamespace, fromHypergraph, type HypergraphMapping, isHypergraph } from '../grc20/rdf/hypergraph.js'
import { remapSpaces, spaceUsage } from '../grc20/rdf/mapped.js'
import { remapRows, rowUsage } from '../imports/rows.js'
import { checkMapping } from '../mapping/check.js'
import { conflictsOf } from '../mapping/conflicts.js'
import { compileMapping, type Mapping, type Rule, type StoredMapping } from '../mapping/mapping.js'
import { deleteMapping, loadMappings, loadRules, saveMapping } from '../mapping/rules.js'
import { suggestMappings } from '../mapping/suggest.js'
import { option } from '../option-names.js'
import { protocolNamed } from '../protocols.js'
import { asArray, type Json } from '../rdf/jsonld/json.js'
import { iriOf } from '../rdf/terms.js'
import { didYouMean } from '../spelling.js'
import type { Connection } from '../store/connection.js'
import { listSources } from '../store/sources.js'
import { countInGraph } from '../store/statements.js'
import { type Writer, withWriter } from '../store/writer.js'

/** A mapping in the store. */
export interface MappingReport extends StoredMapping {
  /** For a Hypergraph app's mapping: what its type and field names are under. */
  namespace?: string | undefined
  /** The named graph of its statements. */
  graph: string
  statements: number
  /** Conflicts with other mappings and, when it is added, doubts about its terms. */
  warnings: string[]
}

const SHIPPED = new URL('../../ontologies/mappings/', import.meta.url)
const MAX_BYTES = 4 << 20

export interface MappingOptions {
  /** For a Hypergraph mapping: the app's name, which its IRIs hold. By default the file's name, or `hypergraph`. */
  name?: string | undefined
}

export type GivenMappings = string | Mapping | readonly Mapping[] | HypergraphMapping

/** Adds mappings, all or none, replacing those of the same name. A string is a file, or the name of a shipped mapping. */
export async function addMappings(
  directory: string,
  given: GivenMappings,
  { name }: MappingOptions,
): Promise<MappingReport[]> {
  const origin = typeof given === 'string' ? given : 'The mapping'
  const json: Json = typeof given === 'string' ? await readMappings(given) : JSON.parse(JSON.stringify(given))
  const stem = typeof given === 'string' ? basename(given).replace(/(\.json)?(\.gz)?$/i, '') : ''
  if (name !== undefined && !isHypergraph(json))
    refuse(`${option('name')} is for a Hypergraph mapping. ${origin} has its own "name".`)
  const checked = isHypergraph(json)
    ? fromHypergraph(json, name ?? stem, origin).map((mapping) => ({ mapping, warnings: [] }))
    : asArray(json).map((item) => checkWithWarnings(item, origin))
  const twice = checked.find(({ mapping }, i) => checked.findIndex((other) => other.mapping.name === mapping.name) < i)
  if (twice) refuse(`${origin}: two mappings are named "${twice.mapping.name}". Rename one.`)
  return withWriter(directory, async (writer) => {
    const [names, app] = [checked.map(({ mapping }) => mapping.name), checked[0]?.mapping.app]
    await withdraw(writer, (old) => names.includes(old.name) || (app !== undefined && old.app === app))
    for (const { mapping } of checked) {
      saveMapping(writer.connection, mapping)
      const rule = compileMapping(mapping)
      await restate(writer, rule)
      remapRows(writer, rule)
      remapSpaces(writer, rule)
    }
    return checked.map(({ mapping, warnings }) => reportOn(writer.connection, mapping, warnings))
  })
}

function checkWithWarnings(json: Json, origin: string): { mapping: StoredMapping; warnings: string[] } {
  const warnings: string[] = []
  const mapping = checkMapping(json, origin, (message) => warnings.push(message))
  if ('grc20Type' in mapping.applies && !typedId(mapping.applies.grc20Type))
    warnings.push(`${origin}: grc20Type takes a type's id, so "${mapping.applies.grc20Type}" matches nothing.`)
  return { mapping, warnings }
}

/** Removes the mapping of this name, or else all those of the Hypergraph app of this name. */
export function removeMapping(directory: string, name: string): Promise<void> {
  return withWriter(directory, async (writer) => {
    const names = loadMappings(writer.connection).map((mapping) => mapping.name)
    if (await withdraw(writer, (mapping) => (names.includes(name) ? mapping.name : mapping.app) === name)) return
    refuse(`The store has no mapping ${JSON.stringify(name)}.${didYouMean(name, names)} "map list" shows those it has.`)
  })
}

export function listMappings(directory: string): Promise<MappingReport[]> {
  return reading(directory, async (connection) =>
    loadMappings(connection).map((mapping) => reportOn(connection, mapping, [])),
  )
}

export function draftMappings(directory: string): Promise<Mapping[]> {
  return reading(directory, async (connection) => {
    const usages = [...rowUsage(connection), ...spaceUsage(connection)]
    for (const source of listSources(connection)) {
      usages.push(...(await protocolNamed(source.protocol).writing()).usage(connection, source))
    }
    return suggestMappings(usages, loadRules(connection))
  })
}

async function readMappings(name: string): Promise<Json> {
  const shipped = !existsSync(name) && readdirSync(SHIPPED).includes(`${name}.json`)
  const path = shipped ? fileURLToPath(new URL(`${name}.json`, SHIPPED)) : name
  return parseJsonFile(path, await readTextFile(path, { maxBytes: MAX_BYTES })) as Json
}

/** False when there is no such mapping. */
async function withdraw(writer: Writer, matches: (mapping: StoredMapping) => boolean): Promise<boolean> {
  const rules = loadMappings(writer.connection).filter(matches).map(compileMapping)
  for (const rule of rules) {
    deleteMapping(writer.connection, rule.name)
    writer.statements.removeGraph(rule.graph)
    await restate(writer, rule)
  }
  return rules.length > 0
}

async function restate(writer: Writer, rule: Rule): Promise<void> {
  for (const source of listSources(writer.connection))
    await (await protocolNamed(source.protocol).writing()).remap(writer, source, rule)
}

function reportOn(connection: Connection, mapping: StoredMapping, warnings: string[]): MappingReport {
  const rule = compileMapping(mapping)
  // An app's names are its own, and rival no other's.
  const rivals = mapping.app ? [] : loadMappings(connection).filter(({ app }) => !app)
  const conflicts = conflictsOf(rule, rivals.map(compileMapping))
  return {
    ...mapping,
    ...(mapping.app && { namespace: appNamespace(mapping.app) }),
    graph: iriOf(rule.graph),
    statements: countInGraph(connection, rule.graph),
    warnings: [...warnings, ...conflicts],
  }
}

async function reading<Result>(directory: string, read: (connection: Connection) => Promise<Result>): Promise<Result> {
  const connection = connect(directory)
  try {
    connection.run('BEGIN')
    return await read(connection)
  } finally {
    connection.close()
  }
}
