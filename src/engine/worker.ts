import { parentPort, workerData } from 'node:worker_threads'
import { messageOf, StakegraphError } from '../errors.js'
import { QuerySyntaxError } from '../sparql/syntax-error.js'
import { explainFailure } from '../store/failure.js'
import { storeFile } from '../store/open.js'
import { Guard, Retired } from './guard.js'
import type { Failure, QueryRequest, Reply, WorkerSetup } from './messages.js'
import { Session } from './session.js'

const setup: WorkerSetup = workerData
const port = parentPort!
const guard = new Guard(setup.phase)
let session: Session | undefined

function send(reply: Reply): void {
  port.postMessage(reply)
}

function stop(): void {
  session?.close()
  port.close()
}

function failureOf(thrown: unknown): Failure {
  const error = explainFailure(thrown, storeFile(setup.directory))
  return {
    code: error instanceof StakegraphError ? error.code : undefined,
    message: messageOf(error),
    position: error instanceof QuerySyntaxError ? { line: error.line, column: error.column } : undefined,
  }
}

port.on('message', (request: QueryRequest | null) => {
  if (request === null) return stop()
  try {
    session ??= new Session(setup, guard)
    send({ answer: session.answer(request, (loaded, total) => send({ loaded, total })) })
  } catch (error) {
    if (!(error instanceof Retired)) send({ failure: failureOf(error) })
  }
})
