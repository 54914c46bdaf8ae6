import type { Command } from 'commander'
import type { ImportOptions } from '../../index.js'
import { examples, lowerCase, nonEmpty } from '../options.js'
import { printLines, warn } from '../output.js'
import { counted } from '../quantities.js'
import { withGraph } from '../with-graph.js'

export function addImport(program: Command): void {
  program
    .command('import')
    .summary('add RDF files to the store')
    .description('Add N-Quads, Turtle, TriG, N-Triples, JSON-LD or RDF/XML. Each file is imported whole or not at all.')
    .argument('<file...>', 'the files, gzipped or not')
    .option('--graph <iri>', 'the named graph to import into (default: one named after the file)', nonEmpty)
    .option('-f, --format <format>', 'nquads, turtle, trig, ntriples, jsonld or rdfxml (default: detected)', lowerCase)
    .addHelpText(
      'after',
      examples({
        'stakegraph import people.ttl places.jsonld': 'Query your own data together with the chain',
        'stakegraph import notes.nt --graph https://example.org/notes': 'Choose its graph',
      }),
    )
    .action(importFiles)
}

async function importFiles(files: string[], flags: ImportOptions, command: Command): Promise<void> {
  const access = { create: true, whenStopped: 'The file that was being read is not imported.' }
  const reports = await withGraph(command, access, (graph, { signal, onProgress }) =>
    graph.import(files, { ...flags, signal, onProgress }),
  )
  for (const { file, graphs, quads, warnings } of reports) {
    for (const warning of warnings) warn(warning)
    const place = graphs.length === 1 ? graphs[0] : counted(graphs.length, 'graph')
    await printLines([`${file}: ${counted(quads, 'quad')} in ${place}`])
  }
}
