import { existsSync, readdirSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { StakegraphError } from '../errors.js'
import { parseJsonFile } from '../files/json.js'
import { readTextFile } from '../files/text.js'
import { connect } from '../graph/snapshot.js'
import { remapRows, rowUsage } from '../imports/rows.js'
import { checkMapping } from '../mapping/check.js'
import { conflictsOf } from '../mapping/conflicts.js'
import { compileMapping, type Mapping, type Rule } from '../mapping/mapping.js'
import { deleteMapping, loadMappings, loadRules, saveMapping } from '../mapping/rules.js'
import { suggestMappings } from '../mapping/suggest.js'
import { protocolNamed } from '../protocols.js'
import { asArray, type Json } from '../rdf/jsonld/json.js'
import { iriOf } from '../rdf/terms.js'
import { didYouMean } from '../spelling.js'
import type { Connection } from '../store/connection.js'
import { listSources } from '../store/sources.js'
import { countInGraph } from '../store/statements.js'
import { type Writer, withWriter } from '../store/writer.js'

/** A mapping in the store. */
export interface MappingReport extends Mapping {
  /** The named graph of its statements. */
  graph: string
  statements: number
  /** Conflicts with other mappings and, when it is added, doubts about its terms. */
  warnings: string[]
}

const SHIPPED = new URL('../../ontologies/mappings/', import.meta.url)
const MAX_BYTES = 4 << 20

/** Adds mappings, all or none, replacing those of the same name. A string is a file, or the name of a shipped mapping. */
export async function addMappings(
  directory: string,
  given: string | Mapping | readonly Mapping[],
): Promise<MappingReport[]> {
  const origin = typeof given === 'string' ? given : 'The mapping'
  const json: Json = typeof given === 'string' ? await readMappings(given) : JSON.parse(JSON.stringify(given))
  const checked = asArray(json).map((item) => {
    const warnings: string[] = []
    return { mapping: checkMapping(item, origin, (message) => warnings.push(message)), warnings }
  })
  const twice = checked.find(({ mapping }, i) => checked.findIndex((other) => other.mapping.name === mapping.name) < i)
  if (twice)
    throw new StakegraphError('input', `${origin}: two mappings are named "${twice.mapping.name}". Rename one.`)
  return withWriter(directory, async (writer) => {
    for (const { mapping } of checked) {
      await withdraw(writer, mapping.name)
      saveMapping(writer.connection, mapping)
      const rule = compileMapping(mapping)
      await restate(writer, rule)
      remapRows(writer, rule)
    }
    return checked.map(({ mapping, warnings }) => reportOn(writer.connection, mapping, warnings))
  })
}

export function removeMapping(directory: string, name: string): Promise<void> {
  return withWriter(directory, async (writer) => {
    if (await withdraw(writer, name)) return
    const names = loadMappings(writer.connection).map((mapping) => mapping.name)
    throw new StakegraphError(
      'input',
      `The store has no mapping ${JSON.stringify(name)}.${didYouMean(name, names)} "map list" shows those it has.`,
    )
  })
}

export function listMappings(directory: string): Promise<MappingReport[]> {
  return reading(directory, async (connection) =>
    loadMappings(connection).map((mapping) => reportOn(connection, mapping, [])),
  )
}

export function draftMappings(directory: string): Promise<Mapping[]> {
  return reading(directory, async (connection) => {
    const usages = rowUsage(connection)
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
async function withdraw(writer: Writer, name: string): Promise<boolean> {
  const rule = loadRules(writer.connection).find((candidate) => candidate.name === name)
  if (!rule) return false
  deleteMapping(writer.connection, name)
  writer.statements.removeGraph(rule.graph)
  await restate(writer, rule)
  return true
}

async function restate(writer: Writer, rule: Rule): Promise<void> {
  for (const source of listSources(writer.connection))
    await (await protocolNamed(source.protocol).writing()).remap(writer, source, rule)
}

function reportOn(connection: Connection, mapping: Mapping, warnings: string[]): MappingReport {
  const rule = compileMapping(mapping)
  const conflicts = conflictsOf(rule, loadRules(connection))
  return {
    ...mapping,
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
