import { StakegraphError } from '../../errors.js'
import { createJsonLdWriter } from './jsonld.js'
import { createTurtleWriter } from './turtle.js'
import type { RdfWriter } from './writer.js'

export const RDF_FORMATS = ['nquads', 'turtle', 'trig', 'ntriples', 'jsonld'] as const
export type RdfFormat = (typeof RDF_FORMATS)[number]

const WRITERS: Record<RdfFormat, () => RdfWriter> = {
  nquads: () => createLineWriter(true),
  turtle: () => createTurtleWriter(false),
  trig: () => createTurtleWriter(true),
  ntriples: () => createLineWriter(false),
  jsonld: createJsonLdWriter,
}

/** Output is shortest for quads grouped by graph and subject, and correct in any order. */
export function createWriter(format: RdfFormat): RdfWriter {
  if (RDF_FORMATS.includes(format)) return WRITERS[format]()
  throw new StakegraphError('input', `"${format}" is not an RDF format. Use one of: ${RDF_FORMATS.join(', ')}.`)
}

function createLineWriter(graphs: boolean): RdfWriter {
  return {
    write(quads) {
      let text = ''
      for (const quad of quads) text += `${quad[0]} ${quad[1]} ${quad[2]}${graphs && quad[3] ? ` ${quad[3]}` : ''} .\n`
      return text
    },
    end: () => '',
  }
}
