import { InvalidArgumentError } from 'commander'

// Block explorers print numbers as 18,528,268, and nodes as 0x11ab80c.
const WHOLE_NUMBER = /^(\d+|\d{1,3}([,_]\d{3})+|0x[0-9a-f]+)$/i

export function bigWholeNumber(text: string): bigint {
  if (!WHOLE_NUMBER.test(text.trim())) throw new InvalidArgumentError('Give a whole number, such as 1000.')
  return BigInt(text.replace(/[,_]/g, ''))
}

export function wholeNumber(text: string): number {
  const value = Number(bigWholeNumber(text))
  if (!Number.isSafeInteger(value)) throw new InvalidArgumentError(`The limit is ${Number.MAX_SAFE_INTEGER}.`)
  return value
}

export function seconds(text: string): number {
  const value = Number(text)
  if (!(value > 0 && Number.isFinite(value))) throw new InvalidArgumentError('Give seconds, such as 30 or 0.5.')
  return value
}

/** An empty value usually comes from an unset shell variable. */
export function nonEmpty(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('It is empty.')
  return text
}

export function repeatable(value: string, earlier: string[] = []): string[] {
  return [...earlier, nonEmpty(value)]
}

export function lowerCase(text: string): string {
  return text.toLowerCase()
}

/** The end of a help page, from command line → what it does. */
export function examples(commands: Record<string, string>): string {
  const entries = Object.entries(commands).map(([command, purpose]) => `  # ${purpose}\n  ${command}`)
  return `\nExamples:\n${entries.join('\n\n')}`
}
