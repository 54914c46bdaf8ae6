import { Option } from 'commander'
import { nonEmpty, repeatable } from './options.js'

/** The flags that choose what `query` and `export` see. The library checks their values. */
export function viewOptions(): Option[] {
  return [
    new Option('--as-of <block|date>', 'the graph as it stood then; a date alone is the end of that UTC day').argParser(
      nonEmpty,
    ),
    new Option('--supported', 'only the direct edges of claims with more support than opposition'),
    new Option('--min-support <tokens>', 'only those of claims with at least this support'),
    new Option(
      '--trust <addresses|ranking>',
      'only those of claims that one of these accounts holds (comma-separated), or one that a saved ranking scores',
    ).argParser(repeatable),
    new Option('--vocabulary', "include the ontology and schema.org's class tree"),
    new Option('--derived', 'include redeem values and profits, which are computed as they are read'),
  ]
}
