// Comunica 5, which parses with Traqula. The product reads SPARQL 1.1 with sparqljs, as Comunica 4 does.
// No query is left out for its sake. It is overruled, query by query, where it departs from the specification, as in:
// - MIN and MAX over IRIs, which it leaves unbound (§18.5.1 takes the order of ORDER BY);
// - a subquery or VALUES under GRAPH ?g, which it does not evaluate graph by graph (§18.6);
// - some joins with UNDEF, MINUS or EXISTS, where it gives other rows than §18.5.
import { DataFactory, Store, termFromId, termToId } from 'n3'
import { RdfJsEngine } from '../../comunica/engines.js'

const PATIENCE_MS = 500
const engine = new RdfJsEngine()
const stores = new WeakMap()

function storeOf(dataset) {
  if (!stores.has(dataset)) {
    const quads = (graph, name) =>
      graph.triples.map((triple) => DataFactory.quad(...[...triple, name].map((id) => termFromId(id))))
    stores.set(
      dataset,
      new Store([['', dataset.graph], ...dataset.named].flatMap(([name, graph]) => quads(graph, name))),
    )
  }
  return stores.get(dataset)
}

/** Comunica's answer as rows of terms. It rejects when Comunica fails or takes too long. */
export async function askComunica(text, dataset) {
  // Comunica repeats a triple that two FROM graphs hold, so it is handed the dataset ready made.
  const result = await engine.query(text.replace(/FROM (NAMED )?<[^>]*>/g, ''), { sources: [storeOf(dataset)] })
  const output = await result.execute()
  if (result.resultType === 'boolean') return { rows: output ? [{}] : [] }
  const timer = setTimeout(() => output.destroy(new Error('Comunica took too long')), PATIENCE_MS)
  const items = await output.toArray().finally(() => clearTimeout(timer))
  if (result.resultType === 'bindings')
    return {
      rows: items.map((row) => Object.fromEntries([...row].map(([{ value }, term]) => [value, termToId(term)]))),
    }
  // It streams a graph with repeats, and with triples whose subject is a literal.
  const triples = new Store(items.filter(({ subject }) => subject.termType !== 'Literal'))
  return {
    rows: [...triples].map(({ subject, predicate, object }) => ({
      subject: subject.id,
      predicate: predicate.id,
      object: object.id,
    })),
  }
}
