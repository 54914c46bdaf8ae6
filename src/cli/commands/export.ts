import { existsSync, statSync } from 'node:fs'
import { extname } from 'node:path'
import { type Command, Option } from 'commander'
import { refuse } from '../../errors.js'
import { type ExportFormat, type ExportOptions, isParted } from '../../export/options.js'
import { examples, nonEmpty, repeatable, wholeNumber } from '../options.js'
import { printLines, printStream } from '../output.js'
import { viewOptions } from '../view-options.js'
import { withGraph } from '../with-graph.js'

type Flags = ExportOptions<ExportFormat> & { output?: string }

const EXTENSIONS: Record<ExportFormat, string[]> = {
  nquads: ['.nq', '.nquads'],
  turtle: ['.ttl', '.turtle'],
  trig: ['.trig'],
  ntriples: ['.nt', '.ntriples'],
  jsonld: ['.jsonld', '.json'],
  grc20: ['.grc2', '.grc2z'],
  nextgraph: ['.ttl'],
  'nextgraph-update': ['.ru'],
}
const FORMATS = Object.keys(EXTENSIONS) as ExportFormat[]

export function addExport(program: Command): void {
  const command = program
    .command('export')
    .summary('write the graph as RDF, GRC-20 edits or NextGraph documents')
    .description('Write the graph, streamed from disk. GRC-20 and NextGraph may need several files, and so a folder.')
    .addOption(new Option('-f, --format <format>', "by default the output's extension, else nquads").choices(FORMATS))
    .option(
      '-o, --output <path>',
      'write to this file or folder, not to stdout; a file that ends in .gz is compressed',
      nonEmpty,
    )
    .option('--graph <iri>', 'only this named graph (repeatable)', repeatable)
    .option('--rdf12', 'annotate each edge with its support and opposition, in RDF 1.2 (not in JSON-LD)')
    .option('--max-edit-bytes <n>', "the size of a GRC-20 edit (default: Geo's limit, 10485760)", wholeNumber)
    .option('--compress', 'compress GRC-20 edits, as an output that ends in .grc2z does')
    .addHelpText(
      'after',
      examples({
        'stakegraph export --output graph.nq.gz': 'Everything, as compressed N-Quads',
        'stakegraph export --format turtle | less': 'Read it as Turtle',
        'stakegraph export --rdf12 --supported -o claims.ttl': 'Supported edges with their stakes',
        'stakegraph export --format grc20 --supported -o edits':
          'Terms and supported edges as GRC-20 edits, in a folder',
        'stakegraph export --format nextgraph -o documents': 'One Turtle file for each named graph',
      }),
    )
    .action(exportGraph)
  for (const option of viewOptions()) command.addOption(option)
}

async function exportGraph({ output: named, ...flags }: Flags, command: Command): Promise<void> {
  const output = named === '-' ? undefined : named
  const format = flags.format ?? formatOf(output ?? '')
  if (format !== 'grc20' && (flags.compress || flags.maxEditBytes !== undefined))
    refuse('--compress and --max-edit-bytes are for --format grc20. To compress RDF, end the output in .gz.')
  await withGraph(command, { create: false }, async (graph, { signal, onProgress, onWarning }) => {
    if (output !== undefined && isParted(format) && namesFolder(output)) {
      const files = await graph.exportFolder(output, { ...flags, format, signal, onWarning, onProgress })
      return printLines(files.map((file) => (file.graph ? `${file.path} holds ${file.graph}` : file.path)))
    }
    if (format === 'grc20' && output === undefined && process.stdout.isTTY)
      refuse('A GRC-20 edit is binary. Name a folder or a .grc2 file with --output.')
    const compress = flags.compress ?? extensionOf(output ?? '') === '.grc2z'
    // A progress line would be drawn across data that goes to the same terminal.
    const quiet = output === undefined && process.stdout.isTTY
    const content = graph.export({
      ...flags,
      format,
      compress,
      signal,
      onWarning,
      onProgress: quiet ? undefined : onProgress,
    })
    if (output === undefined) return printStream(content, signal)
    const { writeOutputFile } = await import('../output-file.js')
    await writeOutputFile(output, content, signal)
  })
}

function namesFolder(path: string): boolean {
  return existsSync(path) ? statSync(path).isDirectory() : extname(path) === '' || /[/\\]$/.test(path)
}

function extensionOf(path: string): string {
  return extname(path.toLowerCase().replace(/\.gz$/, ''))
}

function formatOf(path: string): ExportFormat {
  const extension = extensionOf(path)
  const format = extension === '' ? 'nquads' : FORMATS.find((known) => EXTENSIONS[known].includes(extension))
  if (format) return format
  const known = [...new Set(FORMATS.map((name) => EXTENSIONS[name][0]))].join(', ')
  return refuse(`No export format has the extension ${extension}. Use ${known}, or add --format.`)
}
