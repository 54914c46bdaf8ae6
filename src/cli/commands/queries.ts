import type { Command } from 'commander'
import { groupQueries } from '../../queries/groups.js'
import { type ShippedQuery, shippedQueries, shippedQuery } from '../../queries/shipped.js'
import { examples } from '../options.js'
import { print, printJson, printLines } from '../output.js'
import { unknownQuery } from '../unknown-query.js'

// A longer usage pushes only its own title to the right.
const MAX_USAGE_WIDTH = 40

export function addQueries(program: Command): void {
  program
    .command('queries')
    .summary('list the shipped queries, or show one')
    .description(
      'List the shipped queries by group. With a name, print that query with its description and parameters.',
    )
    .argument('[name]', 'the query to show')
    .option('--json', 'write JSON')
    .addHelpText(
      'after',
      examples({
        'stakegraph queries': 'List them',
        'stakegraph queries contested-claims > mine.rq': 'Start a query of your own from one',
      }),
    )
    .action(queries)
}

async function queries(name: string | undefined, { json }: { json?: true }): Promise<void> {
  const found = name === undefined ? shippedQueries() : shippedQuery(name)
  if (!found) throw unknownQuery(name!)
  if (json) await printJson(found)
  else if (Array.isArray(found)) await printLines(listing(found))
  else await print(found.text)
}

function usageOf({ name, params }: ShippedQuery): string {
  const required = params.filter((param) => param.default === undefined)
  return [name, ...required.map((param) => `-p ${param.name}=...`)].join(' ')
}

function listing(all: ShippedQuery[]): string[] {
  const width = Math.max(...all.map((query) => usageOf(query).length).filter((length) => length <= MAX_USAGE_WIDTH))
  return [
    ...groupQueries(all).flatMap(([group, members]) => [
      `${group}:`,
      ...members.map((query) => `${usageOf(query).padEnd(width)}  ${query.title}`),
      '',
    ]),
    'Run one with "stakegraph query NAME". Read it with "stakegraph queries NAME".',
  ]
}
