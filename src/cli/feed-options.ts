import { Option } from 'commander'
import { repeatable, seconds, wholeNumber } from './options.js'

/** How to reach a source and keep up with it: the flags that `sync` and `serve --follow` share. */
export function feedOptions(): Option[] {
  const option = <Value>(flags: string, help: string, parse: (text: string, earlier: Value) => Value): Option =>
    new Option(flags, help).argParser(parse)
  return [
    option(
      '--rpc <url>',
      "a JSON-RPC node, in place of the preset's or the saved one (repeat it for fallbacks)",
      repeatable,
    ),
    new Option(
      '--graphql [url]',
      "an indexer's API, or the preset's; beside --rpc or --logs it only gives documents and names",
    ),
    new Option('--names', "also read account names, such as ENS names, from the preset's API or --graphql"),
    option('--header <name: value>', 'sent to --rpc and --graphql, and never saved (repeatable)', repeatable),
    option(
      '--poll-interval <seconds>',
      'how often --follow looks (default: 1; 10 for an API; 60 for a space)',
      seconds,
    ),
    option('--confirmations <n>', 'stay this many blocks behind the head', wholeNumber),
    option(
      '--ipfs-gateway <url>',
      'fetch URL/ipfs/CID, in place of the default gateways (repeatable, saved; "default" undoes it)',
      repeatable,
    ),
    new Option('--no-ipfs', 'leave ipfs:// atoms unresolved'),
  ]
}
