import { LocalGraph } from '../library/graph.js'
import type { Status } from '../library/status.js'
import { serve } from '../threads/serve.js'
import type { News, Task } from './graph-thread.js'

serve<string, Task, Status | undefined, News>((store, { tell }) => {
  let graph: LocalGraph | undefined
  return {
    async answer(task) {
      // An error keeps its code only when a call throws it.
      graph ??= new LocalGraph({ store, create: false })
      await LocalGraph.ready(graph)
      if (task === 'open') return undefined
      if (task === 'status') return graph.status()
      await graph.sync({
        ...task.follow,
        follow: true,
        onChange: (argument) => tell({ listener: 'onChange', argument }),
        onProgress: (argument) => tell({ listener: 'onProgress', argument }),
        onWarning: (argument) => tell({ listener: 'onWarning', argument }),
      })
      return undefined
    },
    // With the store closed, only idle connections to nodes could keep the thread alive. This ends the thread alone.
    close: () => graph?.close().then(() => process.exit()),
  }
})
