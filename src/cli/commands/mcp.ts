import { type Command, InvalidArgumentError } from 'commander'
import type { Bounds } from '../../mcp/bounds.js'
import { spellOptionsAs } from '../../option-names.js'
import { examples, seconds, wholeNumber } from '../options.js'
import { warn } from '../output.js'

export function addMcp(program: Command): void {
  program
    .command('mcp')
    .summary('let an AI assistant query the store')
    .description(
      'Serve the graph, read-only, by the Model Context Protocol on stdin and stdout. An MCP client starts this command.',
    )
    .option('--max-rows <n>', 'the most rows in one answer', between(wholeNumber, 1, 100_000), 200)
    // The official client drops the connection at a message of 10 MB, and a message escapes its text again.
    .option('--max-bytes <n>', 'the most bytes in one answer', between(wholeNumber, 2000, 4_000_000), 40_000)
    .option('--timeout <seconds>', 'stop a call after this long, waiting included', between(seconds, 0, 86_400), 30)
    .option('--max-quads <n>', 'the most quads for one query', between(wholeNumber, 1, 1e9), 7_000_000)
    .addHelpText(
      'after',
      examples({
        'stakegraph mcp --store /home/me/demo': "For a client's configuration, where the path must be absolute",
        'stakegraph mcp --store /home/me/demo --max-bytes 10000': 'For a model with a small context',
      }),
    )
    .action(mcp)
}

function between(read: (text: string) => number, least: number, most: number): (text: string) => number {
  return (text) => {
    const value = read(text)
    if (value < least || value > most) throw new InvalidArgumentError(`Give a number from ${least} to ${most}.`)
    return value
  }
}

async function mcp(bounds: Bounds, command: Command): Promise<void> {
  // The tools' arguments have the names of the library's options.
  spellOptionsAs('code')
  const { serveMcp } = await import('../../mcp/serve.js')
  const { store } = command.optsWithGlobals<{ store: string }>()
  if (process.stdin.isTTY) warn('This command waits for an MCP client, which should start it. Ctrl-C ends it.')
  await serveMcp({ store, bounds, version: command.parent!.version()!, onWarning: warn })
}
