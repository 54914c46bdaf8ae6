import { refuse } from '../errors.js'
import type { Imported, ImportJob } from '../importer.js'
import { option } from '../option-names.js'
import { quoted } from '../rdf/jsonld/diagnostics.js'
import { canonicalJson } from '../rdf/jsonld/json.js'
import { iriOf, type Term } from '../rdf/terms.js'
import { artifactsOf, countArtifact, keepArtifact } from '../store/imports.js'
import type { Writer } from '../store/writer.js'
import { describeArtifact } from './artifact.js'
import { type FoundEnvelope, readEnvelopes } from './envelopes.js'
import { type AtomFinder, atomFinder } from './find-atom.js'
import { graphGuard } from './graphs.js'
import { providerGraph } from './names.js'
import { artifactsDataset, freeName, newest, noteImports, supersedes } from './statements.js'

/** Imports IIP-1 envelopes. The store keeps the newest for each atom, provider and type. */
export async function importEnrichment(writer: Writer, job: ImportJob): Promise<Imported> {
  const { connection, statements } = writer
  if (job.graph) graphGuard(connection, job.file)(job.graph)
  const atomOf = atomChooser(atomFinder(connection), job.atom)
  const kept = new Map<Term, { graph: string; quads: number }>()
  const names = new Set<string>()
  const changed = new Set<number>()
  await freeName(writer, job.name)
  for await (const found of readEnvelopes(job.file, job)) {
    job.signal?.throwIfAborted()
    const atom = atomOf(found)
    const { subject, provider, time, statements: triples } = await describeArtifact(found, atom, job.onWarning)
    const graph = job.graph ?? providerGraph(provider)
    const { id: dataset, name } = artifactsDataset(connection, iriOf(graph), job.name)
    names.add(name)
    const envelope = canonicalJson(found.envelope)
    const version = { dataset, subject, atom, graph: iriOf(graph), time, envelope, quads: 0 }
    const all = artifactsOf(connection, subject)
    const stored = newest(all)
    if (stored && stored.time === version.time && stored.envelope !== version.envelope)
      job.onWarning(`${found.place} has the type, provider and time of another artifact. Only one of them is kept.`)
    else if (stored && supersedes(stored, version))
      job.onWarning(`${found.place} was left out: the store has a newer artifact of its type and provider.`)
    if (all.some((other) => other.dataset === dataset && supersedes(other, version))) continue
    keepArtifact(connection, version)
    if (stored && supersedes(stored, version)) continue
    statements.remove(subject)
    statements.add({ owner: subject, graph }, triples)
    countArtifact(connection, version, triples.length)
    kept.set(subject, { graph: version.graph, quads: triples.length })
    changed.add(dataset).add(stored?.dataset ?? dataset)
  }
  noteImports(connection, changed)
  if (names.size === 0) job.onWarning(`${job.file} holds no artifacts.`)
  return {
    kind: 'enrichment',
    ...(names.size === 1 && { name: [...names][0]! }),
    graphs: [...new Set(Array.from(kept.values(), ({ graph }) => graph))],
    quads: [...kept.values()].reduce((sum, { quads }) => sum + quads, 0),
    records: kept.size,
  }
}

/** `chosen` overrides the file, unless the file is about several atoms. */
function atomChooser(find: AtomFinder, chosen: string | undefined): (found: FoundEnvelope) => Term {
  let firstNamed: string | undefined
  return ({ place, atom, hints }) => {
    const named = atom ?? hints[0]
    firstNamed ??= named
    if (chosen !== undefined && named !== undefined && named !== firstNamed) {
      const problem = `is for ${quoted(named)} and an earlier one for ${quoted(firstNamed!)}, so ${option('atom')} cannot fit both`
      refuse(`${place} ${problem}. Leave it out, or split the file.`)
    }
    const given = chosen ?? atom
    const names = given === undefined ? hints : [given]
    for (const name of names) {
      const term = find(name)
      if (term) return term
    }
    const advice = `give its id, IRI or label with ${option('atom')}.`
    refuse(
      names.length === 0
        ? `${place} does not say which atom it enriches: ${advice}`
        : `${place} is for ${names.map(quoted).join(' or ')}, and the store has no such atom. Sync first, or ${advice}`,
    )
  }
}
