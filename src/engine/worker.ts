import { parentPort } from 'node:worker_threads'
import { messageOf, StakegraphError } from '../errors.js'
import { QuerySyntaxError } from '../sparql/syntax-error.js'
import { explainFailure } from '../store/failure.js'
import { storeFile } from '../store/open.js'
import { catchPanics, trapCause } from './oxigraph/wasm.js'
import { Session } from './session.js'
import { Guard, Retired } from './thread/guard.js'
import {
  type Answer,
  type Failure,
  MAX_UNREAD,
  type QueryRequest,
  type Reply,
  type WorkerSetup,
  type WrittenRequest,
} from './thread/messages.js'
import { inBytes, inRows } from './thread/parts.js'

const port = parentPort!
catchPanics()

function send(reply: Reply, transfer: ArrayBuffer[] = []): void {
  port.postMessage(reply, transfer)
}

function transferable({ result }: Answer): ArrayBuffer[] {
  return result instanceof Uint8Array ? [result.buffer as ArrayBuffer] : []
}

function sendPart(part: Answer, { unread }: WorkerSetup, guard: Guard): void {
  Atomics.add(unread, 0, 1)
  send({ part }, transferable(part))
  guard.check()
  while (Atomics.load(unread, 0) === MAX_UNREAD) Atomics.wait(unread, 0, MAX_UNREAD)
  guard.check()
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
      const cut = 'format' in request ? await inBytes(request, guard) : inRows
      // The engine may have given up while the format was loaded.
      guard.check()
      session ??= new Session(setup, guard)
      const answer = session.answer(request, {
        onLoad: (loaded, total) => send({ loaded, total }),
        cut,
        send: (part) => sendPart(part, setup, guard),
      })
      send({ answer }, transferable(answer))
    } catch (error) {
      if (!(error instanceof Retired)) send({ failure: failureOf(error, setup.directory) })
    }
  })
}

port.once('message', serve)
