import { Command, InvalidArgumentError, Option } from 'commander'
import { refuse } from '../../errors.js'
import type { StreamOptions } from '../../library/graph.js'
import type { ParamTerm } from '../../queries/param-text.js'
import { readParamTexts } from '../../queries/params.js'
import { RESULT_FORMATS } from '../../results/format.js'
import { examples, nonEmpty, seconds, wholeNumber } from '../options.js'
import { printStream } from '../output.js'
import { findQuery, type QuerySource } from '../query-source.js'
import { viewOptions } from '../view-options.js'
import { withGraph } from '../with-graph.js'
import { accessOptions } from './push.js'

export type Assignment = [name: string, value: string]

type Flags = StreamOptions & { param?: Assignment[]; explain?: boolean; maxQuads?: number }

export function addQuery(program: Command): void {
  const command = program
    .command('query')
    .summary('answer a SPARQL query')
    .description('Answer a SPARQL query. The prefixes sg:, schema:, rdf:, rdfs:, xsd: and owl: are predeclared.')
    .argument('<query>', 'SPARQL text, a .rq file, the name of a shipped query, or - for stdin')
    .addOption(new Option('-f, --format <format>', 'how to write the answer').choices(RESULT_FORMATS).default('table'))
    .option('-p, --param <name=value>', 'bind the variable $name to one term (repeatable)', assignments)
    .option('-n, --limit <n>', "replace the query's outer LIMIT", wholeNumber)
    .addOption(new Option('--load <what>', 'the whole graph, or what the query needs').choices(['all', 'demand']))
    .option('--timeout <seconds>', 'stop the query after this long', seconds)
    .option('--explain', 'show on stderr what was loaded, the query as run, and where the time went')
    .option('--max-quads <n>', 'the most quads that the engine may hold (default: 7000000)', wholeNumber)
    .addOption(
      new Option('--endpoint <url>', 'ask this SPARQL endpoint, not the store')
        .argParser(nonEmpty)
        .conflicts(['load', 'explain', 'maxQuads']),
    )
    .addHelpText(
      'after',
      examples({
        'stakegraph query top-claims --limit 5': 'A shipped query; "stakegraph queries" lists them',
        'stakegraph query claims-about --param term=Rust': 'One that takes a parameter',
        "stakegraph query 'SELECT ?kind (COUNT(*) AS ?n) { ?atom sg:kind ?kind } GROUP BY ?kind'": 'Your own',
        'stakegraph query report.rq --format csv > report.csv': 'From a file, for a spreadsheet',
        'stakegraph query report.rq --format parquet > report.parquet': 'For a notebook',
        'stakegraph query top-claims --endpoint http://127.0.0.1:8890/sparql': 'On a store that you pushed to',
      }),
    )
    .action(query)
  for (const option of [...accessOptions(), ...viewOptions()]) command.addOption(option)
}

export function assignments(text: string, earlier: Assignment[] = []): Assignment[] {
  const equals = text.indexOf('=')
  if (equals < 1) throw new InvalidArgumentError('Write it as NAME=VALUE.')
  return [...earlier, [text.slice(0, equals).trim(), text.slice(equals + 1)]]
}

async function query(
  argument: string,
  { param = [], explain, maxQuads, ...flags }: Flags,
  command: Command,
): Promise<void> {
  if (flags.endpoint === undefined && (flags.user ?? flags.header))
    refuse('--user and --header sign in to an endpoint. Add --endpoint URL.')
  checkOutput(flags.format)
  const source = await findQuery(argument)
  const params = paramsOf(param, source)
  const width = process.stdout.isTTY ? process.stdout.columns : undefined
  const onExplain = explain ? (await import('../explain.js')).showExplanation : undefined
  // An endpoint needs no store, and a command with no --store gets a temporary one.
  const holder = flags.endpoint === undefined ? command : new Command()
  try {
    await withGraph(holder, { create: false, maxQuads }, (graph, { onNews, ...call }, clearProgress) => {
      const answer = graph.streamQuery(source.text, { ...flags, params, width, ...call, onExplain })
      return printStream(answer, call.signal, clearProgress)
    })
  } catch (error) {
    // A write that nobody reads would keep the process alive after the failure has been reported.
    if (process.stdout.writableLength > 0) setImmediate(() => process.exit())
    throw error
  }
}

export function checkOutput(format: string): void {
  if (format === 'parquet' && process.stdout.isTTY)
    refuse('Parquet is binary. Send it to a file: add > answer.parquet to the command.')
}

export function paramsOf(given: Assignment[], { name, params }: QuerySource): Record<string, ParamTerm> {
  const repeated = given.find(([key], i) => given.findIndex(([other]) => other === key) < i)
  if (repeated) refuse(`--param ${repeated[0]} is given twice. A parameter has one value.`)
  return readParamTexts(Object.fromEntries(given), params && { name, params })
}
