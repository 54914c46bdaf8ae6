import { extname } from 'node:path'
import { type Command, Option } from 'commander'
import { StakegraphError } from '../../errors.js'
import type { RdfFormat } from '../../rdf/write.js'
import { examples, nonEmpty, repeatable } from '../options.js'
import { print } from '../output.js'
import { type ViewFlags, viewOptions } from '../view-options.js'
import { withGraph } from '../with-graph.js'

interface Flags extends ViewFlags {
  format?: RdfFormat
  output?: string
  graph?: string[]
  rdf12?: boolean
}

const EXTENSIONS: Record<RdfFormat, string[]> = {
  nquads: ['.nq', '.nquads'],
  turtle: ['.ttl', '.turtle'],
  trig: ['.trig'],
  ntriples: ['.nt', '.ntriples'],
  jsonld: ['.jsonld', '.json'],
}
const FORMATS = Object.keys(EXTENSIONS) as RdfFormat[]

export function addExport(program: Command): void {
  const command = program
    .command('export')
    .summary('write the graph as RDF')
    .description('Write the graph as RDF, streamed from disk.')
    .addOption(new Option('-f, --format <format>', "by default the output's extension, else nquads").choices(FORMATS))
    .option('-o, --output <file>', 'write to this file, not to stdout; a name that ends in .gz is compressed', nonEmpty)
    .option('--graph <iri>', 'only this named graph (repeatable)', repeatable)
    .option('--rdf12', 'annotate each edge with its support and opposition, in RDF 1.2 (not in JSON-LD)')
    .addHelpText(
      'after',
      examples({
        'stakegraph export --output graph.nq.gz': 'Everything, as compressed N-Quads',
        'stakegraph export --format turtle | less': 'Read it as Turtle',
        'stakegraph export --rdf12 --supported -o claims.ttl': 'Supported edges with their stakes',
      }),
    )
    .action(exportGraph)
  for (const option of viewOptions()) command.addOption(option)
}

async function exportGraph(flags: Flags, command: Command): Promise<void> {
  const output = flags.output === '-' ? undefined : flags.output
  const format = flags.format ?? formatOf(output ?? '')
  await withGraph(command, { create: false }, async (graph, { signal, onProgress, onWarning }) => {
    // A progress line would be drawn across data that goes to the same terminal.
    const quiet = output === undefined && process.stdout.isTTY
    const content = graph.export({ ...flags, format, signal, onWarning, onProgress: quiet ? undefined : onProgress })
    if (output !== undefined) {
      const { writeOutputFile } = await import('../output-file.js')
      await writeOutputFile(output, content, signal)
    } else if (process.stdout.isTTY) {
      for await (const text of content.setEncoding('utf8')) await print(text)
    } else {
      const { pipeline } = await import('node:stream/promises')
      await pipeline(content, process.stdout, { signal, end: false })
    }
  })
}

function formatOf(path: string): RdfFormat {
  const extension = extname(path.toLowerCase().replace(/\.gz$/, ''))
  const format = extension === '' ? 'nquads' : FORMATS.find((known) => EXTENSIONS[known].includes(extension))
  if (format) return format
  const known = FORMATS.map((name) => EXTENSIONS[name][0]).join(', ')
  throw new StakegraphError('input', `No export format has the extension ${extension}. Use ${known}, or add --format.`)
}
