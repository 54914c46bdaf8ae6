import { basename } from 'node:path'
import type { Command } from 'commander'
import type { ImportOptions } from '../../index.js'
import { examples, lowerCase, nonEmpty, repeatable } from '../options.js'
import { printLines } from '../output.js'
import { counted } from '../quantities.js'
import { withGraph } from '../with-graph.js'

const RECORDS: Record<string, string> = { drafts: 'draft', rows: 'row', enrichment: 'artifact', grc20: 'op' }

export function addImport(program: Command): void {
  program
    .command('import')
    .summary('add RDF, CSV, enrichment files or GRC-20 edits to the store')
    .description(
      'Add RDF, a NextGraph dump, Data Populator or other CSV, IIP-1 enrichment envelopes, or GRC-20 edits. ' +
        'Each file is imported whole or not at all.',
    )
    .argument('<file...>', 'the files, gzipped or not, ipfs:// addresses, or - for stdin')
    .option('--name <name>', "the import's name; one of that name is replaced (default: the file's)", nonEmpty)
    .option('--graph <iri>', 'the named graph to import into (default: one named after the file or provider)', nonEmpty)
    .option(
      '-f, --format <format>',
      'nquads, turtle, trig, ntriples, jsonld, rdfxml, nextgraph, csv, enrichment or grc20 (default: detected)',
      lowerCase,
    )
    .option('--skip-invalid', 'import the valid lines of N-Triples or N-Quads, and count the others')
    .option('--context <url=file>', 'read this file in place of a remote JSON-LD context (repeatable)', repeatable)
    .option('--atom <atom>', 'the id, IRI or label of the atom that envelopes enrich', nonEmpty)
    .option('--space <id>', 'the GRC-20 space of the edits, which are replayed in the order given', nonEmpty)
    .option('--strict', 'ignore an update of an entity that the space lacks, as the GRC-20 specification says')
    .option('--ipfs-gateway <url>', 'fetch URL/ipfs/CID, in place of the default gateways (repeatable)', repeatable)
    .addHelpText(
      'after',
      examples({
        'stakegraph import people.ttl places.jsonld': 'Query your own data together with the chain',
        'stakegraph import notes.nt --graph https://example.org/notes': 'Choose its graph',
        'cat today.csv | stakegraph import - --name prices': 'Read a pipe, in place of the last import of that name',
        'stakegraph import dump.nt.gz --skip-invalid': 'Leave out the bad lines of a dump',
        'stakegraph import a.jsonld --context https://example.org/v1=v1.jsonld': 'Give a saved copy of its context',
        'stakegraph import atoms.csv && stakegraph query drafts-on-chain': 'Proofread drafts, and see which exist',
        'stakegraph import envelopes.json --atom Rust': 'Enrich an atom',
        'stakegraph import first.grc2 ipfs://bafkrei... --space a19c...88a1': 'Replay two GRC-20 edits on a space',
      }),
    )
    .action(importFiles)
}

async function importFiles(files: string[], flags: ImportOptions, command: Command): Promise<void> {
  const access = { create: true, whenStopped: 'The file that was being read is not imported.' }
  const reports = await withGraph(command, access, (graph, { signal, onProgress, onWarning }) =>
    graph.import(files, { ...flags, signal, onProgress, onWarning }),
  )
  for (const { file, name, kind, records, graphs, quads, skipped, edit } of reports) {
    const place = graphs.length === 1 ? graphs[0] : counted(graphs.length, 'graph')
    const noun = RECORDS[kind]
    const held = noun && records !== undefined ? `${counted(records, noun)}, ` : ''
    const outcome = edit?.applied === false ? 'already' : counted(quads, 'quad')
    const left = skipped ? `, ${counted(skipped, 'invalid line')} skipped` : ''
    const named = name === undefined || name === basename(file) || place?.endsWith(name) ? '' : ` (named ${name})`
    await printLines([`${file}: ${held}${outcome} in ${place}${left}${named}`])
  }
}
