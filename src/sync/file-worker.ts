import { once } from 'node:events'
import { parentPort, workerData } from 'node:worker_threads'
import { StakegraphError } from '../errors.js'
import { packLogs } from '../transport/logs/packed-logs.js'
import { type FileNews, type FileRequest, readHere } from './file/reading.js'

/** Enough to read on through a short commit, and few enough to bound memory. */
const CHUNKS_AHEAD = 16

const port = parentPort!
const tell = (news: FileNews, transfer?: ArrayBuffer[]): void => port.postMessage(news, transfer)
let untaken = 0
port.on('message', () => untaken--)

try {
  for await (const logs of readHere(workerData as FileRequest, { onProgress: (progress) => tell({ progress }) })) {
    const packed = packLogs(logs)
    tell({ packed }, [packed.numbers.buffer])
    if (++untaken === CHUNKS_AHEAD) await once(port, 'message')
  }
  tell({ ended: true })
} catch (error) {
  // An error's class does not cross threads.
  tell(error instanceof StakegraphError ? { code: error.code, message: error.message } : { bug: error })
}
