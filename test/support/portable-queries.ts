import { shippedQueries } from '../../src/queries/shipped.js'

/** The shipped queries that any store of the same quads answers alike. A text search needs the store's own index. */
export const portableQueries = () => shippedQueries().filter(({ text }) => !text.includes('sg:matches'))
