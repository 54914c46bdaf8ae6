import { refuse } from '../../errors.js'
import { option } from '../../option-names.js'

export function headersOf(given: string | readonly string[] | undefined): Record<string, string> {
  const entries = [given ?? []].flat().map((line) => {
    const [, name, value] = /^\s*([\w!#$%&'*+.^`|~-]+)\s*:\s*([\t\x20-\x7e]+?)\s*$/.exec(line) ?? []
    // The line stays out of the message: it holds a key.
    return name && value
      ? [name.toLowerCase(), value]
      : refuse(`${option('header')} takes "Name: value", on one line and in ASCII.`)
  })
  return Object.fromEntries(entries)
}
