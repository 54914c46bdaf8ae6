import type { Row } from '../data/answer.js'

/** What the cards of an account's page ask about, and how. */
export interface Subject {
  /** The account's IRI as it is written in a query. */
  account: string
  /** Keeps a pattern to the source in view. */
  within(graph: 'state' | 'history' | 'derived', pattern: string): string
  /** Answers a query, and shows its warnings at the top of the page. */
  select(query: string): Promise<Row[]>
}
