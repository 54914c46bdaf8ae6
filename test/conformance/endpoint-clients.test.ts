// Needs curl and Debian's python3-sparqlwrapper.
import { parseEther } from 'viem'
import { expect, test } from 'vitest'
import { start } from '../support/cli.js'
import { atoms, stakedOn, triples } from '../support/sample-facts.js'
import { sampleGraph, valuesIn } from '../support/served.js'

const { url, endpoint } = await (await sampleGraph()).serve({ port: 0 })
const SUPPORT = 'SELECT ?id ?support { ?t sg:termId ?id ; sg:support ?support }'
const support = new Map(triples.map(({ id }) => [id, stakedOn(id)]))
const inWei = (pairs) => new Map(pairs.map(([id, tokens]) => [id, parseEther(tokens)]))

async function output(command, args, input = '') {
  const { code, stdout, stderr } = await start(command, args, { input, env: { ...process.env, no_proxy: '*' } })
    .finished
  expect(code, stderr).toBe(0)
  return stdout
}

const curl = (...args) => output('curl', ['--silent', '--show-error', '--fail', ...args])

test.each([
  ['GET', ['--get', '--data-urlencode', `query=${SUPPORT}`]],
  ['a form', ['--data-urlencode', `query=${SUPPORT}`]],
  ['a direct POST', ['--header', 'Content-Type: application/sparql-query', '--data-binary', SUPPORT]],
])("curl gets the contract's amounts by %s", async (_name, args) => {
  expect(inWei(valuesIn(await curl(endpoint, ...args)).map((row) => [row.id, row.support]))).toEqual(support)
})

test('curl downloads the default graph', async () => {
  const lines = await curl(`${url}/store?default`, '--header', 'Accept: application/n-triples')
  expect(lines.match(/#type> <urn:stakegraph:vocab:Atom> \.$/gm)).toHaveLength(atoms.length)
})

const PYTHON = `
import json, sys
from rdflib import Graph
from SPARQLWrapper import SPARQLWrapper, CSV, GET, JSON, POST, POSTDIRECTLY, TSV, TURTLE, URLENCODED, XML
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed

endpoint, select = sys.argv[1:]
construct = 'CONSTRUCT { ?t sg:support ?support ; sg:termId ?id } WHERE { ?t sg:support ?support ; sg:termId ?id }'

def ask(query, format, method=GET, how=URLENCODED):
    client = SPARQLWrapper(endpoint, returnFormat=format)
    client.setMethod(method)
    client.setRequestMethod(how)
    client.setQuery(query)
    return client.query().convert()

def of_json(answer):
    return [[row['id']['value'], row['support']['value']] for row in answer['results']['bindings']]

def of_xml(answer):
    rows = answer.getElementsByTagName('result')
    cells = [{cell.getAttribute('name'): cell.firstChild.firstChild.data for cell in row.childNodes} for row in rows]
    return [[row['id'], row['support']] for row in cells]

def of_graph(graph):
    about = lambda name: {s: str(o) for s, p, o in graph if p.endswith(name)}
    ids = about(':termId')
    return [[ids[s], tokens] for s, tokens in about(':support').items()]

try:
    refused = not ask('SELECT * {', JSON)
except QueryBadFormed:
    refused = True

print(json.dumps({
    'amounts': {
        'GET': of_json(ask(select, JSON)),
        'form': of_json(ask(select, JSON, POST)),
        'direct': of_json(ask(select, JSON, POST, POSTDIRECTLY)),
        'XML': of_xml(ask(select, XML)),
        'CSV': [line.split(',') for line in ask(select, CSV).decode().split()[1:]],
        'RDF/XML': of_graph(ask(construct, XML)),
        'Turtle': of_graph(Graph().parse(data=ask(construct, TURTLE), format='turtle')),
    },
    'tsv': ask(select, TSV).decode().splitlines()[0],
    'ask': ask('ASK { ?t sg:support ?support }', JSON)['boolean'],
    'refused': refused,
}))`

test("SPARQLWrapper gets the contract's amounts by every method and in its default formats", async () => {
  const { amounts, ...others } = JSON.parse(await output('/usr/bin/python3', ['-', endpoint, SUPPORT], PYTHON))
  for (const [way, pairs] of Object.entries(amounts)) expect(inWei(pairs), way).toEqual(support)
  expect(others).toEqual({ tsv: '?id\t?support', ask: true, refused: true })
})
