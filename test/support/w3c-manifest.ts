import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { DataFactory, Parser, Store } from 'n3'
import { parse } from 'oxigraph'

const FOLDER = new URL('../../../shared/data/w3c-sparql11/', import.meta.url)
const BASE = 'http://w3c.example/'
const MF = 'http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#'
const QT = 'http://www.w3.org/2001/sw/DataAccess/tests/test-query#'

/** The suite's files go by IRIs under one base, which name its graphs too. */
export const readText = (iri) => readFileSync(new URL(iri.slice(BASE.length), FOLDER), 'utf8')

export function readTriples(iri) {
  if (iri.endsWith('.rdf')) return [...parse(readText(iri), { format: 'application/rdf+xml', base_iri: iri })]
  return new Parser({ baseIRI: iri }).parse(readText(iri))
}

export function evaluationTests() {
  const folders = readdirSync(FOLDER).filter((name) => existsSync(new URL(`${name}/manifest.ttl`, FOLDER)))
  return folders.flatMap((folder) => {
    const manifest = new Store(readTriples(`${BASE}${folder}/manifest.ttl`))
    const values = (subject, property) => manifest.getObjects(subject, property, null).map(({ value }) => value)
    return manifest.getSubjects(null, `${MF}QueryEvaluationTest`, null).map((entry) => {
      const [action] = manifest.getObjects(entry, `${MF}action`, null)
      const [query] = values(action, `${QT}query`)
      return {
        name: `${folder}/${entry.value.split('#').at(-1)}`,
        query: `BASE <${query}>\n${readText(query)}`,
        data: values(action, `${QT}data`),
        graphs: values(action, `${QT}graphData`),
        result: values(entry, `${MF}result`)[0],
      }
    })
  })
}

export function datasetOf({ data, graphs }) {
  const into = (file, graph?) => readTriples(file).map((t) => DataFactory.quad(t.subject, t.predicate, t.object, graph))
  return [...data.flatMap((file) => into(file)), ...graphs.flatMap((file) => into(file, DataFactory.namedNode(file)))]
}
