import type { Command } from 'commander'
import type { ImportOptions } from '../../index.js'
import { examples, lowerCase, nonEmpty } from '../options.js'
import { printLines, warn } from '../output.js'
import { counted } from '../quantities.js'
import { withGraph } from '../with-graph.js'

const RECORDS: Record<string, string> = { drafts: 'draft', rows: 'row', enrichment: 'artifact' }

export function addImport(program: Command): void {
  program
    .command('import')
    .summary('add RDF, CSV or enrichment files to the store')
    .description(
      'Add RDF, Data Populator or other CSV, or IIP-1 enrichment envelopes. Each file is imported whole or not at all.',
    )
    .argument('<file...>', 'the files, gzipped or not')
    .option('--graph <iri>', 'the named graph to import into (default: one named after the file or provider)', nonEmpty)
    .option(
      '-f, --format <format>',
      'nquads, turtle, trig, ntriples, jsonld, rdfxml, csv or enrichment (default: detected)',
      lowerCase,
    )
    .option('--atom <atom>', 'the id, IRI or label of the atom that envelopes enrich', nonEmpty)
    .addHelpText(
      'after',
      examples({
        'stakegraph import people.ttl places.jsonld': 'Query your own data together with the chain',
        'stakegraph import notes.nt --graph https://example.org/notes': 'Choose its graph',
        'stakegraph import atoms.csv && stakegraph query drafts-on-chain': 'Proofread drafts, and see which exist',
        'stakegraph import envelopes.json --atom Rust': 'Enrich an atom',
      }),
    )
    .action(importFiles)
}

async function importFiles(files: string[], flags: ImportOptions, command: Command): Promise<void> {
  const access = { create: true, whenStopped: 'The file that was being read is not imported.' }
  const reports = await withGraph(command, access, (graph, { signal, onProgress }) =>
    graph.import(files, { ...flags, signal, onProgress }),
  )
  for (const { file, kind, records, graphs, quads, warnings } of reports) {
    for (const warning of warnings) warn(warning)
    const place = graphs.length === 1 ? graphs[0] : counted(graphs.length, 'graph')
    const noun = RECORDS[kind]
    const held = noun && records !== undefined ? `${counted(records, noun)}, ` : ''
    await printLines([`${file}: ${held}${counted(quads, 'quad')} in ${place}`])
  }
}
