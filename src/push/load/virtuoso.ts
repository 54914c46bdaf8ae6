import type { Term } from '../../rdf/terms.js'
import { partName, receiptGraph } from './names.js'

export const SCRIPT_NAME = 'virtuoso.sql'

/** The commands, for `isql`, that delete the `cleared` graphs and load the parts. They may be run again. */
export function virtuosoScript(folder: string, load: string, cleared: readonly Term[]): string {
  const ours = `ll_file LIKE ${quoted(`%${partName(load, '*').replace('*', '%')}`)}`
  // Without a transaction log, or a large graph could not be deleted.
  const clear = (graph: Term): string => `exec(${quoted(`SPARQL DEFINE sql:log-enable 2 CLEAR GRAPH ${graph}`)});`
  const lines = [
    '-- The folder in ld_dir is as the server sees it, and must be under DirsAllowed in virtuoso.ini.',
    `DELETE FROM DB.DBA.LOAD_LIST WHERE ${ours};`,
    `ld_dir(${quoted(folder)}, ${quoted(partName(load, '*'))}, 'urn:stakegraph:load');`,
    ...(cleared.length > 0 ? [receiptGraph(load), ...cleared] : []).map(clear),
    'rdf_loader_run();',
    '-- The loader keeps no log: without this, a restart would lose what it loaded.',
    'checkpoint;',
    `SELECT ll_file, ll_error FROM DB.DBA.LOAD_LIST WHERE ${ours} AND ll_error IS NOT NULL;`,
  ]
  return `${lines.join('\n')}\n`
}

/** Octal escapes keep quotes from SQL, and `$` and `;` from isql, which reads them even in a string. */
function quoted(text: string): string {
  const octal = (byte: number): string => `\\${byte.toString(8).padStart(3, '0')}`
  return `'${text.replace(/[^\w ./:<>*%#-]+/g, (run) => [...Buffer.from(run)].map(octal).join(''))}'`
}
