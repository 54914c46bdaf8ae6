import { text } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'
import { type Graph, type GraphOptions, openGraph } from '../../src/index.js'

/** A graph that closes when the test ends. */
export async function testGraph(options: GraphOptions = {}) {
  const graph = await openGraph(options)
  onTestFinished(() => graph.close())
  return graph
}

/** The export's lines, sorted, so that two stores can be compared. */
export async function exportedLines(graph: Graph, options = {}) {
  return (await text(graph.export(options))).split('\n').filter(Boolean).sort()
}
