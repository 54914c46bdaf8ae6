import { serve } from '../threads/serve.js'
import { Connection } from './connection.js'

const EVERY_MS = 1000

serve((file: string) => {
  const connection = new Connection(file, { readonly: false })
  connection.exec('PRAGMA synchronous = NORMAL')
  // The log starts again from its beginning only when all of it was moved. A second pass takes what came during the first.
  const timer = setInterval(
    () => connection.exec('PRAGMA wal_checkpoint(PASSIVE); PRAGMA wal_checkpoint(PASSIVE)'),
    EVERY_MS,
  )
  return {
    close() {
      clearInterval(timer)
      connection.close()
    },
  }
})
