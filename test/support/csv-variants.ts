import { gzipSync } from 'node:zlib'
import iconv from 'iconv-lite'

/** Rows as a spreadsheet writes them: quotes only where a cell needs them. */
export function toCsv(rows: string[][], delimiter = ',', end = '\n') {
  const cell = (text) => (/["\r\n]/.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text)
  return rows.map((row) => row.map(cell).join(delimiter) + end).join('')
}

const padded = (rows, first) => [first, ...rows[0].slice(1).map(() => '')]

/** The ways in which people save one table. */
export const SAVED_AS: Record<string, (rows: string[][]) => string | Buffer> = {
  'UTF-16 with tabs': (rows) => iconv.encode(`\uFEFF${toCsv(rows, '\t', '\r\n')}`, 'utf-16le'),
  'UTF-16BE with no mark': (rows) => iconv.encode(toCsv(rows), 'utf-16be'),
  'Windows-1252': (rows) => iconv.encode(toCsv(rows, ',', '\r\n'), 'windows-1252'),
  'a byte-order mark': (rows) => `\uFEFF${toCsv(rows)}`,
  gzip: (rows) => gzipSync(toCsv(rows)),
  semicolons: (rows) => toCsv(rows, ';'),
  'a sep= line': (rows) => `sep=;\r\n${toCsv(rows, ';', '\r\n')}`,
  'old Mac line ends': (rows) => toCsv(rows, ',', '\r'),
  'another header case': ([header, ...rows]) => toCsv([header.map((name) => ` ${name.toUpperCase()} `), ...rows]),
  'empty rows': (rows) => toCsv([[''], ...rows.flatMap((row, i) => [row, i % 2 ? [''] : padded(rows, '')])]),
  'a title': (rows) => toCsv([['Atoms to create'], [''], ...rows]),
  'a padded title and semicolons': (rows) => toCsv([padded(rows, 'Atoms for May'), ...rows], ';'),
  'a Markdown fence': (rows) => `\`\`\`csv\n${toCsv(rows)}\`\`\`\n`,
  'an empty last column': (rows) => toCsv(rows.map((row) => [...row, ''])),
}
