import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads'

// A message asks for an option's name as it is written, so nothing is ever replaced in text that a user gave.

const dashed = (name: string): string => name.replace(/[A-Z]/g, '-$&').toLowerCase()

const STYLES = {
  code: (name: string, value?: string) => `\`${name}${value === undefined ? '' : `: '${value}'`}\``,
  flags: (name: string, value?: string) => `--${dashed(name)}${value === undefined ? '' : ` ${value}`}`,
  parameters: (name: string, value?: string) => `"${dashed(name)}${value === undefined ? '' : `=${value}`}"`,
}

type Style = keyof typeof STYLES

// Every worker inherits environment data from the thread that starts it.
const KEY = 'stakegraph:option-style'

/** An option as its user writes it: `minSupport` in code, `--min-support` in a shell, `min-support` in a URL. */
export function option(name: string, value?: string): string {
  return STYLES[optionStyle()](name, value)
}

export function optionStyle(): Style {
  return (getEnvironmentData(KEY) as Style | undefined) ?? 'code'
}

/** For a front that owns its process. It must come before the first worker starts and the library is imported. */
export function spellOptionsAs(style: Style): void {
  setEnvironmentData(KEY, style)
}

/** For the messages of one synchronous call. */
export function withOptionsAs<Result>(style: Style, call: () => Result): Result {
  const before = optionStyle()
  spellOptionsAs(style)
  try {
    return call()
  } finally {
    spellOptionsAs(before)
  }
}
