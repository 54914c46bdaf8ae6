import { readFileSync } from 'node:fs'
import { Command } from 'commander'
import { sanitiseLines } from '../results/terminal.js'
import { addBackup } from './commands/backup.js'
import { addExport } from './commands/export.js'
import { addImport } from './commands/import.js'
import { addMap } from './commands/map.js'
import { addMcp } from './commands/mcp.js'
import { addPush } from './commands/push.js'
import { addQueries } from './commands/queries.js'
import { addQuery } from './commands/query.js'
import { addRank } from './commands/rank.js'
import { addRemove } from './commands/remove.js'
import { addServe } from './commands/serve.js'
import { addStatus } from './commands/status.js'
import { addSync } from './commands/sync.js'
import { addVerify } from './commands/verify.js'
import { examples, nonEmpty } from './options.js'

/** The commands only describe themselves here. Each imports what it needs when it runs, to keep start-up short. */
export function createProgram(): Command {
  const { version, description } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'))
  const program = new Command('stakegraph')
    .description(`${description}.`)
    .version(version)
    .option('--store <dir>', 'the folder that holds the graph', nonEmpty, '.stakegraph')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: (text, write) => write(sanitiseLines(text)) })
    .showHelpAfterError('Add --help for usage and examples.')
    .addHelpText(
      'after',
      examples({
        'stakegraph sync sample --store demo': 'Sync the packaged sample, with no network',
        'stakegraph query top-claims --store demo': 'Run a shipped query',
        'stakegraph sync intuition': "Sync Intuition's mainnet",
        'stakegraph help query': 'Show the options of one command',
      }),
    )
  for (const add of [
    addSync,
    addQuery,
    addQueries,
    addRank,
    addExport,
    addImport,
    addMap,
    addRemove,
    addServe,
    addMcp,
    addPush,
    addStatus,
    addVerify,
    addBackup,
  ])
    add(program)
  return program
}
