import type { Connection } from '../store/connection.js'
import { isIpfs } from '../store/imports.js'
import type { SourceSettings } from '../store/sources.js'
import { isPlainUrl } from '../transport/http/plain-url.js'

/** Whether a URL may stay in a backup. */
type Keeps = (url: string) => boolean

interface PrivateColumn {
  table: string
  column: string
  /** SQL for the rows that it is about. */
  where?: string
  shared(value: string, keeps: Keeps): string | null
}

/** Every column that may hold a URL or a local path, with what a backup has in its place. */
const PRIVATE_COLUMNS: readonly PrivateColumn[] = [
  { table: 'source', column: 'settings', shared: sharedSettings },
  { table: 'grc20_space', column: 'api', shared: (url, keeps) => (keeps(url) ? url : '') },
  { table: 'import', column: 'path', shared: (path) => (isIpfs(path) ? path : '') },
  // These name the gateways that were tried, private ones too.
  { table: 'document', column: 'error', shared: () => null },
  { table: 'document_setting', column: 'json', where: "name = 'lastGateways'", shared: () => 'null' },
  {
    table: 'document_setting',
    column: 'json',
    where: "name = 'ownGateways'",
    shared: (json, keeps) => JSON.stringify(JSON.parse(json)?.filter(keeps) ?? null),
  },
  {
    table: 'diagnostic',
    column: 'message',
    where: "code = 'grc20'",
    shared: (message) => message.replace(/^.*?(?=: op \d+ )/s, (path) => path.split(/[\\/]/).at(-1)!),
  },
]

function sharedSettings(json: string, keeps: Keeps): string {
  const settings: SourceSettings = { ...JSON.parse(json), logs: undefined }
  const { rpc, graphql } = settings
  settings.rpc = rpc?.filter(keeps)
  if (graphql !== undefined && !keeps(graphql)) settings.graphql = undefined
  if (settings.rpc?.length !== rpc?.length || settings.graphql !== graphql) settings.private = true
  return JSON.stringify(settings)
}

/** Takes local paths and URLs that may hold a key out of a copy of a store, and gives the URLs that stay. */
export function removePrivate(copy: Connection): string[] {
  const urls = new Set<string>()
  const keeps: Keeps = (url) => URL.canParse(url) && isPlainUrl(url) && Boolean(urls.add(url))
  for (const { table, column, where = '1', shared } of PRIVATE_COLUMNS.filter(({ table }) => copy.hasTable(table))) {
    copy.define('shared', (value: string | null) => (value === null ? null : shared(value, keeps)))
    const changed = `${where} AND ${column} IS NOT shared(${column})`
    if (!copy.value(`SELECT count(*) FROM ${table} WHERE ${changed}`)) continue
    // An UPDATE in place can leave old bytes between a page's rows. Emptying the table wipes its pages whole.
    copy.exec(`CREATE TEMP TABLE held AS SELECT * FROM ${table};
      UPDATE held SET ${column} = shared(${column}) WHERE ${changed};
      DELETE FROM ${table}; INSERT INTO ${table} SELECT * FROM held; DROP TABLE held`)
  }
  return [...urls]
}
