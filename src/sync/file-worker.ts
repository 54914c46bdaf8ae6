import { serve } from '../threads/serve.js'
import { packLogs } from '../transport/logs/packed-logs.js'
import { type FileNews, type FileRequest, readHere } from './file/reading.js'

serve<undefined, FileRequest, void, FileNews>(
  (_, { tell, sendPart }) => ({
    async answer(request) {
      for await (const logs of readHere(request, { onProgress: tell })) sendPart(packLogs(logs))
    },
  }),
  (sent) => (sent && 'numbers' in sent ? [sent.numbers.buffer] : []),
)
