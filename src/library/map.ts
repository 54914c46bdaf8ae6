import { existsSync, readdirSync } from 'node:fs'
import { basename } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { DatasetKind } from '../dataset.js'
import { loadKinds } from '../datasets/kinds.js'
import { applyMapping, guestsOf } from '../datasets/mappings.js'
import { removeDatasets } from '../datasets/remove.js'
import { messageOf, refuse } from '../errors.js'
import { parseJsonFile } from '../files/json.js'
import { readTextFile } from '../files/text.js'
import { reading } from '../graph/snapshot.js'
import { writing } from '../graph/writing.js'
import { checkMapping } from '../mapping/check.js'
import { conflictsOf } from '../mapping/conflicts.js'
import { appNamespace, compileMapping, type Mapping, type StoredMapping } from '../mapping/mapping.js'
import { loadMappings, loadRules } from '../mapping/rules.js'
import { suggestMappings } from '../mapping/suggest.js'
import { option } from '../option-names.js'
import type { Warned } from '../progress.js'
import type { HypergraphMapping } from '../protocols.js'
import { asArray, type Json } from '../rdf/jsonld/json.js'
import { iriOf } from '../rdf/terms.js'
import { didYouMean } from '../spelling.js'
import type { Connection } from '../store/connection.js'
import { type Dataset, findDataset, renamed } from '../store/datasets.js'
import { countInGraph } from '../store/statements.js'
import { remove } from './remove.js'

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

export interface MappingOptions extends Warned {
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
  const json: Json = typeof given === 'string' ? await readMappings(given) : asJson(given)
  const stem = typeof given === 'string' ? basename(given).replace(/(\.json)?(\.gz)?$/i, '') : ''
  const kinds = [...(await loadKinds()).values()]
  const ofApp = kinds.map((kind) => kind.appMappings?.(json, name ?? stem, origin)).find(Boolean)
  if (name !== undefined && !ofApp)
    refuse(`${option('name')} is for a Hypergraph mapping. ${origin} has its own "name".`)
  const checked =
    ofApp?.map((mapping): Checked => ({ mapping, warnings: [] })) ??
    asArray(json).map((item) => checkWithWarnings(item, origin, kinds))
  const twice = checked.find(({ mapping }, i) => checked.findIndex((other) => other.mapping.name === mapping.name) < i)
  if (twice) refuse(`${origin}: two mappings are named "${twice.mapping.name}". Rename one.`)
  return writing(directory, async (writer) => {
    const { connection } = writer
    const [names, app] = [checked.map(({ mapping }) => mapping.name), checked[0]?.mapping.app]
    const dropped = (old: StoredMapping): boolean => app !== undefined && old.app === app && !names.includes(old.name)
    await removeDatasets(writer, datasetsOf(connection, dropped))
    for (const { mapping, warnings } of checked)
      warnings.push(...renamed(await applyMapping(writer, mapping, await loadKinds()), mapping.name))
    return Promise.all(checked.map(({ mapping, warnings }) => reportOn(connection, mapping, warnings)))
  })
}

function asJson(given: unknown): Json {
  try {
    return JSON.parse(JSON.stringify(given))
  } catch (error) {
    return refuse(`The mapping must be plain JSON: ${messageOf(error)}`)
  }
}

type Checked = { mapping: StoredMapping; warnings: string[] }

function checkWithWarnings(json: Json, origin: string, kinds: readonly DatasetKind[]): Checked {
  const warnings: string[] = []
  const mapping = checkMapping(json, origin, (message) => warnings.push(message))
  for (const doubt of kinds.flatMap((kind) => kind.doubts?.(mapping) ?? [])) warnings.push(`${origin}: ${doubt}`)
  return { mapping, warnings }
}

/** Removes the mapping of this name, or else all those of the Hypergraph app of this name. */
export async function removeMapping(directory: string, name: string): Promise<void> {
  await remove(directory, (connection) => {
    const names = loadMappings(connection).map((mapping) => mapping.name)
    const found = datasetsOf(connection, (mapping) => (names.includes(name) ? mapping.name : mapping.app) === name)
    if (found.length > 0) return found
    refuse(`The store has no mapping ${JSON.stringify(name)}.${didYouMean(name, names)} "map list" shows those it has.`)
  })
}

export function listMappings(directory: string): Promise<MappingReport[]> {
  return reading(directory, (connection) =>
    Promise.all(loadMappings(connection).map((mapping) => reportOn(connection, mapping, []))),
  )
}

export function draftMappings(directory: string): Promise<Mapping[]> {
  return reading(directory, async (connection) => {
    const usages = await Promise.all([...(await loadKinds()).values()].map((kind) => kind.usage?.(connection) ?? []))
    return suggestMappings(usages.flat(), loadRules(connection))
  })
}

async function readMappings(name: string): Promise<Json> {
  const shipped = !existsSync(name) && readdirSync(SHIPPED).includes(`${name}.json`)
  const path = shipped ? fileURLToPath(new URL(`${name}.json`, SHIPPED)) : name
  return parseJsonFile(path, await readTextFile(path, { maxBytes: MAX_BYTES })) as Json
}

function datasetsOf(connection: Connection, matches: (mapping: StoredMapping) => boolean): Dataset[] {
  return loadMappings(connection)
    .filter(matches)
    .map(({ name }) => findDataset(connection, 'mapping', name)!)
}

async function reportOn(connection: Connection, mapping: StoredMapping, warnings: string[]): Promise<MappingReport> {
  const rule = compileMapping(mapping)
  // An app's names are its own, and rival no other's.
  const rivals = mapping.app ? [] : loadMappings(connection).filter(({ app }) => !app)
  const conflicts = conflictsOf(rule, rivals.map(compileMapping))
  const { datasets, owners } = guestsOf(connection, rule, await loadKinds())
  const shared = datasets.map(
    ({ kind, name }) => `The graph of "${rule.name}" also holds what the ${kind} "${name}" states there, which stays.`,
  )
  return {
    ...mapping,
    ...(mapping.app && { namespace: appNamespace(mapping.app) }),
    graph: iriOf(rule.graph),
    statements: countInGraph(connection, rule.graph, owners),
    warnings: [...warnings, ...conflicts, ...shared],
  }
}
