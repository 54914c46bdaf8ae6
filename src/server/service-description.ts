import type { IncomingMessage } from 'node:http'

const RESULT_FORMATS = [
  'SPARQL_Results_JSON',
  'SPARQL_Results_XML',
  'SPARQL_Results_CSV',
  'SPARQL_Results_TSV',
  'Turtle',
  'N-Triples',
  'JSON-LD',
  'RDF_XML',
  'N-Quads',
  'TriG',
]

/** The query whose answer is the service description, which so lists today's graphs and comes in every format. */
export function descriptionQuery({ headers }: IncomingMessage): string {
  // `Host` has been checked, so it holds nothing that could end an IRI.
  const endpoint = `${headers['x-forwarded-proto'] === 'https' ? 'https' : 'http'}://${headers.host}/sparql`
  return `PREFIX sd: <http://www.w3.org/ns/sparql-service-description#>
    CONSTRUCT {
      <${endpoint}> a sd:Service ;
        sd:endpoint <${endpoint}> ;
        sd:supportedLanguage sd:SPARQL11Query ;
        sd:resultFormat ${RESULT_FORMATS.map((name) => `<http://www.w3.org/ns/formats/${name}>`).join(', ')} ;
        sd:feature sd:UnionDefaultGraph ;
        sd:defaultEntailmentRegime <http://www.w3.org/ns/entailment/Simple> ;
        sd:availableGraphs <${endpoint}#graphs> .
      <${endpoint}#graphs> a sd:GraphCollection ; sd:namedGraph ?named .
      ?named a sd:NamedGraph ; sd:name ?graph .
    }
    WHERE { {} UNION { GRAPH ?graph {} BIND (BNODE() AS ?named) } }`
}
