import { explainFailure } from '../store/failure.js'
import { storeFile } from '../store/open.js'
import { serve } from '../threads/serve.js'
import { catchPanics, trapOf } from './oxigraph/wasm.js'
import { Session } from './session.js'
import { Guard } from './thread/guard.js'
import type { Answer, News, QueryRequest, WorkerSetup, WrittenRequest } from './thread/messages.js'
import { inBytes, inRows } from './thread/parts.js'

catchPanics()

serve<WorkerSetup, QueryRequest | WrittenRequest, Answer, News>(
  (setup, { tell, sendPart }) => {
    const guard = new Guard(setup.phase)
    let session: Session | undefined
    return {
      async answer(request) {
        try {
          const cut = 'format' in request ? await inBytes(request, guard) : inRows
          // The engine may have given up while the format was loaded.
          guard.check()
          session ??= new Session(setup, guard)
          return session.answer(request, {
            onLoad: (done, total) => tell({ phase: 'loading', unit: 'quads', done, total }),
            cut,
            send(part) {
              sendPart(part)
              guard.check()
            },
          })
        } catch (error) {
          throw trapOf(error) ?? explainFailure(error, storeFile(setup.directory))
        }
      },
      close: () => session?.close(),
    }
  },
  (sent) => ('result' in sent && sent.result instanceof Uint8Array ? [sent.result.buffer as ArrayBuffer] : []),
)
