import { refuse } from '../../errors.js'
import { option } from '../../option-names.js'

// How users name a service: its URLs, and the headers to send it.

export function urls(given: string | readonly string[] | undefined, flag: string): string[] {
  const list = typeof given === 'string' ? [given] : [...(given ?? [])]
  // The URL stays out of the message: it may hold a key.
  if (list.some((url) => !/^https?:\/\//i.test(url) || !URL.canParse(url)))
    refuse(`${flag} takes an http:// or https:// URL.`)
  return list
}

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
