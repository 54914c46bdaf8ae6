import { Option } from 'commander'
import { nonEmpty } from './options.js'

/** The flags that choose what `query` and `export` see. The library checks their values. */
export interface ViewFlags {
  asOf?: string
}

export function viewOptions(): Option[] {
  return [
    new Option('--as-of <block|date>', 'the graph as it stood then; a date alone is the end of that UTC day').argParser(
      nonEmpty,
    ),
  ]
}
