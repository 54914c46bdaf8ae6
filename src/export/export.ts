import { refuse } from '../errors.js'
import type { Exporter, Part } from '../exporter.js'
import { option, optionStyle } from '../option-names.js'
import {
  EXPORTERS,
  type ExportFormat,
  type ExportOptions,
  isParted,
  PARTED_FORMATS,
  type PartedFormat,
} from './options.js'
import { writeRdf } from './rdf.js'
import { fromSnapshot } from './snapshot.js'

/** One snapshot of the store as one file's content, read from disk as the consumer asks for it. */
export async function* exportStream(
  directory: string,
  options: ExportOptions<ExportFormat>,
): AsyncGenerator<string | Uint8Array> {
  const { format } = options
  if (!isParted(format))
    return yield* fromSnapshot(directory, options, (snapshot) => writeRdf(snapshot, { ...options, format }))
  for await (const { isLast, content } of exportParts(directory, { ...options, format })) {
    if (!isLast) {
      const folder = optionStyle() === 'code' ? '`exportFolder`' : option('output')
      refuse(
        `This export ${exporterOf(format).whySeveral}. Name a folder with ${folder}, or choose less with ${option('graph')}.`,
      )
    }
    yield* content
  }
}

export function exportParts(directory: string, options: ExportOptions<PartedFormat>): AsyncGenerator<Part> {
  const { format } = options
  if (!isParted(format)) refuse(`Only ${PARTED_FORMATS.join(', ')} are written to a folder, not ${format}.`)
  if (options.rdf12)
    refuse(`${option('format', format)} cannot hold the triple terms of ${option('rdf12')}. Leave one of them out.`)
  return fromSnapshot(directory, options, (snapshot) => exporterOf(format).parts(snapshot, options))
}

function exporterOf(format: PartedFormat): Exporter {
  return EXPORTERS.find(({ formats }: Exporter) => formats.includes(format))!
}
