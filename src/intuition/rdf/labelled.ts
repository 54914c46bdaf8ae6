import type { LabelledTable } from '../../store/search/entry.js'
import { TermKind } from '../records/schema.js'

/** Terms, as the text index reads them. */
export const LABELLED_TERMS: LabelledTable = {
  name: 'term',
  subject: "'<' || (SELECT iri FROM source WHERE id = r.source) || ':term:' || r.key || '>'",
  composed: `r.kind IN (${TermKind.triple}, ${TermKind.counter})`,
  // As the index `term_stake` has it.
  stake: 'CAST(r.staked AS REAL)',
  // Between its first use and its creation, a term's label is its id.
  formerLabel: 'iif(r.seen < r.block, r.key, NULL)',
  idOf: (
    subject,
  ) => `(SELECT (SELECT id FROM term WHERE source = source.id AND key = rtrim(substr(${subject}, length(start) + 1), '>'))
    FROM (SELECT id, '<' || iri || ':term:' AS start FROM source) source WHERE substr(${subject}, 1, length(start)) = start)`,
}
