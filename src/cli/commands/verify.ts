import { type Command, Option } from 'commander'
import type { VerifyOptions, VerifyReport } from '../../index.js'
import { examples, repeatable, wholeNumber } from '../options.js'
import { printJson, printLines } from '../output.js'
import { count, counted } from '../quantities.js'
import { withGraph } from '../with-graph.js'

/** Not 1, so that a script can tell a store that differs from a check that could not be made. */
const DIFFERS = 2

export function addVerify(program: Command): void {
  program
    .command('verify')
    .summary("compare the store with the contract's own answers")
    .description(
      "Compare terms, vaults and positions with the contract's view functions at the synced block. " +
        `Exits with ${DIFFERS} when they differ, and with 1 when the check could not be made.`,
    )
    .addOption(new Option('--all', 'check every record').conflicts('sample'))
    .option('--sample <n>', 'check this many random terms, and as many positions (default: 200)', wholeNumber)
    .option('--rpc <url>', 'a JSON-RPC node, in place of the one synced from (repeat it for fallbacks)', repeatable)
    .option('--header <line>', '"Name: value", sent to --rpc (repeatable)', repeatable)
    .option('--json', 'write JSON')
    .addHelpText(
      'after',
      examples({
        'stakegraph sync && stakegraph verify': 'A sample, while the node still has the state of that block',
        'stakegraph verify --all --rpc https://archive.example': 'Everything',
      }),
    )
    .action(verify)
}

async function verify({ json, ...flags }: VerifyOptions & { json?: true }, command: Command): Promise<void> {
  const report = await withGraph(command, { create: false }, (graph, { onNews, ...call }) =>
    graph.verify({ ...flags, ...call }),
  )
  // A reader that leaves early, such as `head`, must not turn differences into a success.
  await (json ? printJson(report) : printLines(lines(report))).catch((error) => {
    if (report.ok || error.code !== 'EPIPE') throw error
  })
  if (!report.ok) process.exitCode = DIFFERS
}

function lines({ sources, skipped }: VerifyReport): string[] {
  return [
    ...sources.flatMap(({ name, block, checked, differences, notes }) => {
      const verdict = differences.length === 0 ? 'no differences' : counted(differences.length, 'difference')
      const amounts = Object.entries(checked).map(([things, n]) => `${count(n)} ${things}`)
      return [
        `${name}: ${verdict} at block ${count(block)} (checked ${amounts.join(', ')})`,
        ...differences.flatMap(({ subject, field, stored, contract }) => [
          `  ${subject}`,
          `    ${field}: ${stored} in the store, ${contract} in the contract`,
        ]),
        ...notes.map((note) => `  note: ${note}`),
      ]
    }),
    ...skipped.map(({ name, reason }) => `${name}: not verified. ${reason}`),
  ]
}
