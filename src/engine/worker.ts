import { parentPort } from 'node:worker_threads'
import { messageOf, StakegraphError } from '../errors.js'
import { QuerySyntaxError } from '../sparql/syntax-error.js'
import { explainFailure } from '../store/failure.js'
import { storeFile } from '../store/open.js'
import { Guard, Retired } from './guard.js'
import type { Failure, QueryRequest, Reply, WorkerSetup } from './messages.js'
import { Session } from './session.js'

const port = parentPort!

function send(reply: Reply): void {
  port.postMessage(reply)
}

function failureOf(thrown: unknown, directory: string): Failure {
  const error = explainFailure(thrown, storeFile(directory))
  return {
    code: error instanceof StakegraphError ? error.code : undefined,
    message: messageOf(error),
    position: error instanceof QuerySyntaxError ? { line: error.line, column: error.column } : undefined,
  }
}

/** After the setup, each message is a query, or null to stop. */
function serve(setup: WorkerSetup): void {
  let session: Session | undefined
  port.on('message', (request: QueryRequest | null) => {
    if (request === null) {
      session?.close()
      return port.close()
    }
    try {
      session ??= new Session(setup, new Guard(setup.phase))
      send({ answer: session.answer(request, (loaded, total) => send({ loaded, total })) })
    } catch (error) {
      if (!(error instanceof Retired)) send({ failure: failureOf(error, setup.directory) })
    }
  })
}

port.once('message', serve)
