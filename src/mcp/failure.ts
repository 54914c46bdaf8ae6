import { messageOf, StakegraphError } from '../errors.js'
import { forModel, mostThatFit, replyText, startOf } from './reply.js'

const NEXT: Record<string, string> = {
  input: 'Mend the arguments as the error says, and call again.',
  syntax: 'Mend `query` and call again. It must be a SELECT, ASK, CONSTRUCT or DESCRIBE; describe has examples.',
  limit: 'Ask for less: start from one term or account (find gives ids), or count and sum in the query.',
  locked: 'Call again in a while.',
  timeout:
    'Narrow the query: start from one term or account (find gives ids), join every pattern to another by a variable, ' +
    'and use sg:matches in place of CONTAINS or REGEX. A shipped query may do it faster: see list_queries.',
}
const FOR_THE_USER = 'No change to the call will mend this. Tell the user.'
const MAX_LENGTH = 4000

/** The reply to a call that failed. It leaves out where the store is. */
export function failureText(error: unknown, directory: string, maxBytes: number): string {
  const code = error instanceof StakegraphError ? error.code : 'internal'
  const message = forModel(messageOf(error).replaceAll(directory, 'STORE'))
  const textOf = (length: number): string =>
    replyText(
      { failed: code, next: NEXT[code] ?? FOR_THE_USER },
      { error: length < message.length ? `${startOf(message, length)}…` : message },
    )
  return textOf(mostThatFit(Math.min(message.length, MAX_LENGTH), maxBytes, textOf))
}
