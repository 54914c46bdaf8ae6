// `npm run comunica` installs these beside this file, so only slow tests may import it.
export { QueryEngine as ClientEngine } from '@comunica/query-sparql'
export { QueryEngine as RdfJsEngine } from '@comunica/query-sparql-rdfjs'
