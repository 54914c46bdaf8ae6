import { parentPort, workerData } from 'node:worker_threads'
import { messageOf, StakegraphError } from '../errors.js'
import { LocalGraph } from '../library/graph.js'
import type { News, Task } from './graph-thread.js'

const port = parentPort!
const graph = new LocalGraph({ store: workerData, create: false })

function tell(news: News): void {
  port.postMessage(news)
}

function perform(task: NonNullable<Task>): Promise<unknown> {
  if ('status' in task) return graph.status()
  return graph.sync({
    ...task.follow,
    follow: true,
    onChange: (argument) => tell({ listener: 'onChange', argument }),
    onProgress: (argument) => tell({ listener: 'onProgress', argument }),
    onWarning: (argument) => tell({ listener: 'onWarning', argument }),
  })
}

port.on('message', async (task: Task) => {
  if (task === null) {
    await graph.close()
    // With the store closed, only idle connections to nodes could keep the thread alive. This ends the thread alone.
    process.exit()
  }
  try {
    tell({ value: await perform(task) })
  } catch (error) {
    tell({ failure: { code: error instanceof StakegraphError ? error.code : undefined, message: messageOf(error) } })
  }
})
