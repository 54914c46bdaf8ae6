import { parentPort } from 'node:worker_threads'
import { messageOf, StakegraphError } from '../errors.js'
import { QuerySyntaxError } from '../sparql/syntax-error.js'
import { explainFailure } from '../store/failure.js'
import { storeFile } from '../store/open.js'
import { Guard, Retired } from './guard.js'
import type { Failure, QueryRequest, Reply, WorkerSetup, WrittenRequest } from './messages.js'
import { Session } from './session.js'
import { catchPanics, trapCause } from './wasm.js'

const port = parentPort!
catchPanics()

function send(reply: Reply, transfer: ArrayBuffer[] = []): void {
  port.postMessage(reply, transfer)
}

function failureOf(thrown: unknown, directory: string): Failure {
  const error = explainFailure(thrown, storeFile(directory))
  return {
    code: error instanceof StakegraphError ? error.code : undefined,
    message: messageOf(error),
    position: error instanceof QuerySyntaxError ? { line: error.line, column: error.column } : undefined,
    ...trapCause(error),
  }
}

/** After the setup, each message is a query, or null to stop. */
function serve(setup: WorkerSetup): void {
  const guard = new Guard(setup.phase)
  let session: Session | undefined
  port.on('message', async (request: QueryRequest | WrittenRequest | null) => {
    if (request === null) {
      session?.close()
      return port.close()
    }
    try {
      session ??= new Session(setup, guard)
      const answer = session.answer(request, (loaded, total) => send({ loaded, total }))
      if (!('format' in request)) return send({ answer })
      const { writeAnswer } = await import('./written.js')
      const result = new TextEncoder().encode(await writeAnswer(answer.result, request.format, guard))
      send({ answer: { ...answer, result } }, [result.buffer as ArrayBuffer])
    } catch (error) {
      if (!(error instanceof Retired)) send({ failure: failureOf(error, setup.directory) })
    }
  })
}

port.once('message', serve)
