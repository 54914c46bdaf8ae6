import { test } from 'vitest'
import { scratchFolder } from '../../support/cli.js'
import { expectAsLoaded, sampleGraphs } from '../../support/sql-path.js'

const graphs = sampleGraphs(scratchFolder()())
const VAULTS = 'OPTIONAL { ?v sg:term ?t ; sg:curveId 2 }'

test.each([
  `SELECT * { ?t sg:staked ?s ${VAULTS} OPTIONAL { ?t sg:kind ?k } } ORDER BY DESC(?s) ?t LIMIT 9 OFFSET 4`,
  'SELECT ?t ?s { ?t sg:staked ?s OPTIONAL { ?v sg:term ?t } } ORDER BY DESC(?s) ?t LIMIT 70 OFFSET 3',
  `SELECT * { ?t sg:staked ?s ${VAULTS} OPTIONAL { ?t sg:kind ?k } } ORDER BY DESC(?v) ?t LIMIT 9`,
  `SELECT * { ?t sg:staked ?s FILTER (!BOUND(?v)) ${VAULTS} } ORDER BY DESC(?s) ?t LIMIT 9`,
  `SELECT ?t (BOUND(?v) AS ?b) { ?t sg:staked ?s ${VAULTS} } ORDER BY ?b DESC(?s) ?t LIMIT 9`,
  'SELECT * { ?t sg:staked ?s OPTIONAL { ?t sg:kind ?k } OPTIONAL { ?t sg:termId ?k } } ORDER BY ?k ?t LIMIT 9',
])('cutting the rows before an OPTIONAL does not change %s', async (query) => {
  await expectAsLoaded(graphs, query, { ordered: true })
})
