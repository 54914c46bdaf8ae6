/** A query's answer as the engine gives it: SPARQL results JSON, or N-Triples for CONSTRUCT and DESCRIBE. */
export type RawResult = { type: 'select' | 'ask'; json: string } | { type: 'construct'; ntriples: string }
