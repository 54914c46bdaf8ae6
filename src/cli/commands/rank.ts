import { Readable } from 'node:stream'
import { type Command, Option } from 'commander'
import type { Graph } from '../../index.js'
import type { RankOptions, RankReport } from '../../library/rank.js'
import { canonicalLiteral } from '../../rdf/canonical.js'
import { iri } from '../../rdf/terms.js'
import { NAME_GRAPHS, PREFIXES } from '../../rdf/vocabulary.js'
import { type AnswerFormat, loadFormatter, SOLUTION_FORMATS } from '../../results/format.js'
import type { RowStream, TermRow } from '../../results/raw.js'
import type { NameOf } from '../../results/table.js'
import { examples, nonEmpty, seconds, wholeNumber } from '../options.js'
import { printStream } from '../output.js'
import { count, counted } from '../quantities.js'
import { findQuery } from '../query-source.js'
import { readSeeds } from '../seeds.js'
import { viewOptions } from '../view-options.js'
import { withGraph } from '../with-graph.js'
import { type Assignment, assignments, checkOutput, paramsOf } from './query.js'

type Flags = RankOptions & { edges: string; format: AnswerFormat; param?: Assignment[] }

const TABLE_ROWS = 20

export function addRank(program: Command): void {
  const command = program
    .command('rank')
    .summary('score accounts, starting from those that you trust')
    .description('Score accounts by personalised PageRank. Whatever the seeds cannot reach scores zero.')
    .argument('<seeds...>', 'the accounts that you trust: addresses, or files that list them')
    .option('--edges <query>', 'a SELECT of ?from ?to ?weight: text, a file, a shipped name, or -', 'follows')
    .option('-p, --param <name=value>', 'bind its variable $name to one term (repeatable)', assignments)
    .option('--damping <chance>', 'that the walk goes on, and does not restart at a seed (default: 0.85)', nonEmpty)
    .option('--save <name>', 'keep all scores as a dataset, for SPARQL and --trust', nonEmpty)
    .addOption(new Option('-f, --format <format>', 'how to write them').choices(SOLUTION_FORMATS).default('table'))
    .option('-n, --limit <n>', `how many to write (default: ${TABLE_ROWS} in a table, else all)`, wholeNumber)
    .option('--timeout <seconds>', "stop the edges' query after this long", seconds)
    .addHelpText(
      'after',
      examples({
        'stakegraph rank 0xb502bfe93ebe86ccb96c0b2d0f096ad9087f830f': 'Whom one account reaches through follows',
        'stakegraph rank friends.txt --save trusted': 'Keep it, for "query trusted-claims" and "--trust trusted"',
        'stakegraph rank friends.txt --edges edges.rq --format csv > scores.csv': 'Over your own edges',
      }),
    )
    .action(rank)
  for (const option of viewOptions()) command.addOption(option)
}

async function rank(given: string[], { param = [], format, ...flags }: Flags, command: Command): Promise<void> {
  checkOutput(format)
  const seeds = await Promise.all(given.map(readSeeds))
  const source = await findQuery(flags.edges)
  const limit = flags.limit ?? (format === 'table' ? TABLE_ROWS : undefined)
  const options = { ...flags, edges: source.text, params: paramsOf(param, source), limit }
  const write = await loadFormatter(format, { width: process.stdout.isTTY ? process.stdout.columns : undefined })
  await withGraph(command, { create: false }, async (graph, { onNews, ...call }, clearProgress) => {
    const report = await graph.rank(seeds, { ...options, ...call })
    const nameOf = format === 'table' ? await accountNames(graph) : undefined
    await printStream(Readable.from(write(rowsOf(report), nameOf), { objectMode: false }), call.signal, clearProgress)
    onNews(summary(report))
  })
}

async function accountNames(graph: Graph): Promise<NameOf> {
  const query = `SELECT ?account ?name {
    GRAPH ?graph { ?account sg:accountName ?name } FILTER STRSTARTS(STR(?graph), "${NAME_GRAPHS}")
  } ORDER BY DESC(?graph)`
  const names = new Map((await graph.rows(query)).map(({ account, name }) => [iri(String(account)), String(name)]))
  return (account) => names.get(account)
}

function rowsOf({ scores }: RankReport): RowStream {
  const double = `${PREFIXES.xsd}double`
  function* rows(): Generator<TermRow> {
    for (const { account, score } of scores) yield [iri(account), canonicalLiteral(String(score), double)]
  }
  return { type: 'rows', form: 'select', variables: ['account', 'score'], types: ['iri', double], rows: rows() }
}

function summary({ edges, nodes, reached, saved }: RankReport): string {
  const kept = saved ? ` Saved as "${saved.name}".` : ''
  return `Over ${counted(edges, 'edge')}, the seeds reach ${count(reached)} of ${counted(nodes, 'node')}.${kept}`
}
