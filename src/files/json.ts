import { messageOf, StakegraphError } from '../errors.js'
import { countLines } from './lines.js'

/** Parses a file's text, and names the line when it is not JSON. */
export function parseJsonFile(path: string, text: string): unknown {
  try {
    return JSON.parse(text)
  } catch (error) {
    const at = errorPosition(text, messageOf(error))
    const problem = at < text.length ? `unexpected ${JSON.stringify(text[at])}` : 'the file is truncated'
    const line = countLines(text, Math.min(at, text.trimEnd().length)) + 1
    const message = `${path} line ${line} is not JSON: ${problem}. Fix the file and run the command again.`
    throw new StakegraphError('input', message, { cause: error })
  }
}

/** Where in `text` the `JSON.parse` error with this message lies. */
export function errorPosition(text: string, message: string): number {
  if (!message.startsWith('Unexpected token')) return Number(/at position (\d+)/.exec(message)?.[1] ?? text.length)
  // V8 gives no position with this message, so look for the shortest start of the text that causes it.
  let [low, high] = [0, text.length]
  while (high - low > 1) {
    const middle = (low + high) >> 1
    if (hasUnexpectedToken(text.slice(0, middle))) high = middle
    else low = middle
  }
  return low
}

function hasUnexpectedToken(json: string): boolean {
  try {
    JSON.parse(json)
    return false
  } catch (error) {
    return messageOf(error).startsWith('Unexpected token')
  }
}
