import type { Command } from 'commander'
import { type ShippedQuery, shippedQueries, shippedQuery } from '../../queries/shipped.js'
import { examples } from '../options.js'
import { print, printJson, printLines } from '../output.js'
import { unknownQuery } from '../unknown-query.js'

export function addQueries(program: Command): void {
  program
    .command('queries')
    .summary('list the shipped queries, or show one')
    .description('List the shipped queries. With a name, print that query with its description and parameters.')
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

function listing(all: ShippedQuery[]): string[] {
  const usages = all.map(({ name, params }) => {
    const required = params.filter((param) => param.default === undefined)
    return [name, ...required.map((param) => `-p ${param.name}=...`)].join(' ')
  })
  const width = Math.max(...usages.map((usage) => usage.length))
  return [
    ...all.map(({ title }, i) => `${usages[i]!.padEnd(width)}  ${title}`),
    '',
    'Run one with "stakegraph query NAME". Read it with "stakegraph queries NAME".',
  ]
}
