import { existsSync } from 'node:fs'
import { refuse } from '../errors.js'
import { warn } from './output.js'

const MAX_BYTES = 4 << 20
// Or one word with a digit or a dot: a name, or the 1.01301E+47 that a spreadsheet makes of an address.
const MEANT_AS_ADDRESS = /0x|[\da-f]{20}|\.eth\b|^[\s,;]*(?=\S*[\d.])\S+[\s,;]*$/i

/** The addresses in a file, or else the argument itself, which the library checks. */
export async function readSeeds(argument: string): Promise<string> {
  if (!existsSync(argument) && (!/[./\\]/.test(argument) || /^[^/\\]+\.eth$/i.test(argument))) return argument
  const [{ readTextFile }, { addressIn, listed }] = await Promise.all([
    import('../files/text.js'),
    import('../graph/lens.js'),
  ])
  const text = await readTextFile(argument, { maxBytes: MAX_BYTES, onWarning: warn })
  const lines = text.replace(/#.*|[`"'<>[\]]/g, ' ').split(/\r\n?|\n/)
  // A title and a column's heading may come first. A damaged address must not pass for one.
  const first = lines.findIndex((line) => MEANT_AS_ADDRESS.test(line))
  if (first < 0) refuse(`${argument} lists no address.`)
  const seeds = lines.slice(first)
  for (const [i, line] of seeds.entries()) {
    const other = listed(line).find((item) => !addressIn(item))
    if (other) {
      refuse(
        `${argument} line ${first + i + 1} has ${JSON.stringify(other.slice(0, 60))}. A seed is an address, 0x and 40 ` +
          'hex digits. Put anything else after a #.',
      )
    }
  }
  return seeds.join('\n')
}
