import { parentPort } from 'node:worker_threads'
import { failureOf, type Reply, type Start } from './messages.js'

export interface Caller<News> {
  tell(news: News): void
  /** Blocks while the reader is too many parts behind. */
  sendPart(part: News): void
}

export interface Service<Request, Result> {
  answer?(request: Request): Promise<Result>
  close?(): unknown
}

/** The worker's side of a `Thread`. `transferOf` names the buffers that are handed over, and so not copied. */
export function serve<Setup, Request = never, Result = void, News = never>(
  open: (setup: Setup, caller: Caller<News>) => Service<Request, Result>,
  transferOf: (sent: Result | News) => ArrayBuffer[] = () => [],
): void {
  const port = parentPort!
  const reply = (message: Reply<Result, News>, transfer?: ArrayBuffer[]): void => port.postMessage(message, transfer)
  port.once('message', ({ setup, unread, maxUnread }: Start<Setup>) => {
    const service = open(setup, {
      tell: (news) => reply({ news, isPart: false }),
      sendPart(news) {
        Atomics.add(unread, 0, 1)
        reply({ news, isPart: true }, transferOf(news))
        while (Atomics.load(unread, 0) === maxUnread) Atomics.wait(unread, 0, maxUnread)
      },
    })
    port.on('message', async (request: Request | null) => {
      if (request === null) {
        await service.close?.()
        return port.close()
      }
      try {
        const result = await service.answer!(request)
        reply({ result }, transferOf(result))
      } catch (error) {
        reply({ failure: failureOf(error) })
      }
    })
  })
}
