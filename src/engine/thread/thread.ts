import { StakegraphError } from '../../errors.js'
import { QuerySyntaxError } from '../../sparql/syntax-error.js'
import { Thread } from '../../threads/thread.js'
import { type Answer, type EngineSetup, type News, Phase, type QueryRequest, type WorkerSetup } from './messages.js'

export type QueryThread = Thread<QueryRequest, Answer, News>

// How Node says that the worker's heap, or one string, is full.
const NODE_LIMITS = /memory limit|out of memory|string longer than|Invalid string length|allocation failed/i

export function startThread(setup: EngineSetup): QueryThread {
  const phase = new Int32Array(new SharedArrayBuffer(4))
  return new Thread('engine/worker.js', { ...setup, phase } satisfies WorkerSetup, {
    maxUnread: 4,
    errors: { QuerySyntaxError },
    explainFault,
    mayTerminate: () => Atomics.exchange(phase, 0, Phase.stopped) === Phase.inOxigraph,
  })
}

function explainFault({ message, outOfMemory = NODE_LIMITS.test(message) }: Error & { outOfMemory?: boolean }): Error {
  const advice = outOfMemory
    ? 'The query made more rows than fit in its 4 GB: add a LIMIT, and check that all its patterns share variables.'
    : 'This is a fault in the engine, not a lack of memory: try another form of the query, and report this one.'
  return new StakegraphError(
    'limit',
    `The query engine failed (${message}). ${advice} The next query starts a new engine.`,
  )
}
