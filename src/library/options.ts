import type { ExportFormat, ExportOptions } from '../export/options.js'
import type { ViewOptions } from '../graph/view.js'
import {
  abortSignal,
  callback,
  date,
  either,
  flag,
  list,
  numeric,
  oneOf,
  orFalse,
  path,
  type Rule,
  type Rules,
  readOptions,
  record,
  refined,
  scalar,
  secretText,
  text,
  url,
  whole,
  within,
} from '../options.js'
import type { LongCall, Warned } from '../progress.js'
import type { ProtocolOption } from '../protocol.js'
import { PROTOCOL_OPTIONS, type ProtocolOptions } from '../protocols.js'
import type { PushOptions } from '../push/push.js'
import type { ContextFiles } from '../rdf/read/local-contexts.js'
import type { AnswerFormat, FormatOptions } from '../results/format.js'
import type { RowOptions } from '../results/rows.js'
import { didYouMean } from '../spelling.js'
import type { SyncOptions } from '../sync/options.js'
import type { BackupOptions } from './backup.js'
import type { ImportOptions } from './import.js'
import type { MappingOptions } from './map.js'
import type { QueryOptions } from './query.js'
import type { RankOptions } from './rank.js'
import type { RemoveOptions } from './remove.js'
import type { VerifyOptions } from './verify.js'

// The options of every public method. The compiler holds each table to its documented interface. Names from a list,
// such as formats, and text with a grammar, such as dates, are read later by the part that knows them.

export interface GraphOptions extends Warned {
  /** The store's folder. Without it the graph lasts only until `close`. */
  store?: string | undefined
  /** False makes a missing store an error. */
  create?: boolean | undefined
  /** The most quads that the engine may hold. Each takes about 400 bytes. */
  maxQuads?: number | undefined
}

const seconds = numeric(within('seconds, above 0 and up to a day', Number.MIN_VALUE, 86_400))
const urls = list(url)
const user = orFalse(secretText)
const headers = orFalse(list(secretText, '"Name: value", or a list of such lines'))
const graphs = list(text, 'an IRI or a list of them')
const matching = (first: Rule<string>, takes: string, pattern: RegExp): Rule<string> =>
  refined(first, takes, (given) => (pattern.test(given) ? given : undefined))

const WARNED = { onWarning: callback } satisfies Rules<Warned>
const LONG_CALL = { signal: abortSignal, onProgress: callback, ...WARNED } satisfies Rules<LongCall & Warned>

// A null is more often a failed look-up than a wish for an unfiltered answer.
const VIEW = {
  asOf: { ...either(scalar, date, 'a block number or a date'), notNull: true },
  supported: flag,
  minSupport: { ...scalar, takes: 'a number of tokens', notNull: true },
  trust: { ...list(text, 'an address or a list of them'), notNull: true },
  vocabulary: flag,
  derived: flag,
  ...WARNED,
} satisfies Rules<ViewOptions>

const QUERY = {
  limit: whole(0),
  params: orFalse(record<QueryOptions['params']>('an object of names and values')),
  load: oneOf('all', 'demand'),
  timeout: numeric(within('a number of seconds above 0', Number.MIN_VALUE)),
  endpoint: secretText,
  user,
  header: headers,
  onExplain: callback,
  ...VIEW,
  ...LONG_CALL,
} satisfies Rules<QueryOptions>

const FORMATTED = {
  format: text as Rule<AnswerFormat>,
  width: orFalse(numeric(within('a number of columns', 0))),
  ...QUERY,
} satisfies Rules<QueryOptions & FormatOptions & { format: AnswerFormat }>

const ROWS = { ...QUERY, amounts: oneOf('string', 'number') } satisfies Rules<QueryOptions & RowOptions>

const EXPORT = {
  format: text as Rule<ExportFormat>,
  graph: graphs,
  rdf12: flag,
  maxEditBytes: numeric(within('a number of bytes', 0)),
  compress: flag,
  ...VIEW,
  ...LONG_CALL,
} satisfies Rules<ExportOptions<ExportFormat>>

function protocolRule({ takes, filters, read }: ProtocolOption): Rule<unknown> {
  if (filters) return list(refined(text, takes, (given) => (given.trim() === 'all' ? 'all' : read(given.trim()))))
  // A number above 2^53 has lost digits already.
  const isExact = (given: unknown): boolean => typeof given !== 'number' || Number.isSafeInteger(given)
  return refined(scalar, takes, (given) => (isExact(given) ? read(String(given)) : undefined))
}

/** What `serve` passes on to the sync that it follows. */
const FOLLOW = {
  network: text,
  rpc: urls,
  contract: matching(text, 'an address: 0x and 40 hex digits', /^0x[\da-f]{40}$/i),
  protocol: text,
  logs: path,
  chainId: numeric(whole(1)),
  fromBlock: numeric(whole(0)),
  toBlock: numeric(whole(0)),
  confirmations: numeric(whole(0)),
  maxRange: numeric(whole(1)),
  space: list(text, "a space's id or a list of them"),
  ipfsGateway: either(
    refined(list(text), '"default"', (given) => (String(given).toLowerCase() === 'default' ? 'default' : undefined)),
    urls,
    url.takes,
  ),
  ipfsWait: either(within('seconds', 0), oneOf('all'), 'seconds or "all"'),
  ipfs: flag,
  noIpfs: flag,
  // False and '' are as good as none.
  graphql: either(
    flag,
    refined(urls, url.takes, ([first]) => first),
    url.takes,
  ) as Rule<string | true>,
  names: flag,
  reconcile: flag,
  header: headers,
  pollInterval: seconds,
  ...(Object.fromEntries(PROTOCOL_OPTIONS.map((own) => [own.name, protocolRule(own)])) as Rules<ProtocolOptions>),
} satisfies Rules<Omit<SyncOptions, keyof typeof LONG_CALL | 'follow' | 'onChange'>>

const SERVE = {
  port: whole(0, 65_535),
  host: text,
  token: matching(secretText, 'text that is not empty, with no space and no character beyond ASCII', /^[!-~]+$/),
  // Nothing but `true` opens the graph to others.
  public: oneOf(true, false),
  allowHost: list(text, 'a name or a list of them'),
  cors: list(text, 'an origin or a list of them'),
  timeout: seconds,
  workers: whole(1, 64),
  maxQueue: whole(0, 10_000),
  maxQueryBytes: whole(1, 16_000_000),
  follow: either(flag, record<object>('options of sync')),
  onChange: callback,
  ...LONG_CALL,
}

const METHODS = {
  openGraph: {
    // A null would put in a temporary store what was meant to be kept.
    store: { ...either(oneOf(''), path, path.takes), notNull: true },
    create: flag,
    maxQuads: numeric(within('a number from 1', 1)),
    ...WARNED,
  } satisfies Rules<GraphOptions>,
  query: FORMATTED,
  streamQuery: FORMATTED,
  rows: ROWS,
  streamRows: ROWS,
  rank: {
    edges: { ...text, takes: 'SPARQL, or the name of a shipped query', notNull: true },
    params: QUERY.params,
    // The rounds that it takes grow as 1 ÷ (1 − damping).
    damping: numeric(within('a number from 0 to 0.999', 0, 0.999)),
    limit: QUERY.limit,
    save: { ...text, takes: 'a name' },
    timeout: QUERY.timeout,
    ...VIEW,
    ...LONG_CALL,
  } satisfies Rules<RankOptions>,
  match: VIEW,
  countQuads: VIEW,
  export: EXPORT,
  exportFolder: EXPORT,
  sync: { ...FOLLOW, follow: flag, onChange: callback, ...LONG_CALL } satisfies Rules<SyncOptions>,
  import: {
    name: text,
    graph: text,
    format: text as Rule<ImportOptions['format']>,
    skipInvalid: flag,
    context: orFalse(either(record<ContextFiles>('{ [url]: file }'), list(text, 'URL=FILE'))),
    atom: orFalse(refined(scalar, "an atom's id, IRI or label", String)),
    space: orFalse(text),
    strict: flag,
    ipfsGateway: orFalse(urls),
    ...LONG_CALL,
  } satisfies Rules<ImportOptions>,
  addMapping: { name: text, ...WARNED } satisfies Rules<MappingOptions>,
  remove: { signal: abortSignal, ...WARNED } satisfies Rules<RemoveOptions>,
  push: {
    graphStore: either(flag, secretText, 'a URL, or true'),
    endpoint: secretText,
    files: { ...path, takes: 'the path of a folder' },
    partSize: whole(1),
    graph: graphs,
    reset: flag,
    batchSize: whole(1),
    follow: flag,
    pollInterval: seconds,
    user,
    header: headers,
    onPushed: callback,
    ...VIEW,
    ...LONG_CALL,
  } satisfies Rules<PushOptions>,
  verify: {
    all: flag,
    sample: whole(1, 100_000),
    rpc: urls,
    header: headers,
    ...LONG_CALL,
  } satisfies Rules<VerifyOptions>,
  backup: { ...LONG_CALL } satisfies Rules<BackupOptions>,
  serve: SERVE,
}

type Method = keyof typeof METHODS
type Report = { warnings: string[] }

/** Compiles only while `serve`, whose interface is a layer above, has the keys of its table. */
export type Served<Options> = [keyof Options, keyof typeof SERVE] extends [keyof typeof SERVE, keyof Options]
  ? Options
  : never

/**
 * The options of a call, each in one form. A wrong value is refused. An unknown name is left out with a warning, which
 * goes to `onWarning` or else to the process, and into `warnings` for a report.
 */
export function checkOptions<Options extends object>(
  method: Method,
  given: Options | undefined,
  warnings: string[] = [],
): Options {
  const read = (name: string, rules: Record<string, Rule<unknown>>, values: unknown): Record<string, unknown> => {
    const { options, unknown } = readOptions(name, rules, values)
    warnings.push(...unknown.map((key) => ignored(name, key, Object.keys(rules))))
    return options
  }
  const options = read(method, METHODS[method], given)
  if (typeof options.follow === 'object') options.follow = read("serve's follow", FOLLOW, options.follow)
  const { onWarning = (message) => process.emitWarning(message, 'StakegraphWarning') } = options as Warned
  for (const warning of warnings) onWarning(warning)
  return options as Options
}

/** For a call whose reports list its warnings: `onWarning` gets those too, and the first report those about options. */
export async function withWarnings<Options extends Warned, Result extends Report | Report[]>(
  method: Method,
  given: Options | undefined,
  call: (options: Options) => Promise<Result>,
): Promise<Result> {
  const warnings: string[] = []
  const options = checkOptions(method, given, warnings)
  const result = await call(options)
  const reports = [result].flat() as Report[]
  for (const warning of reports.flatMap((report) => report.warnings)) options.onWarning?.(warning)
  reports[0]?.warnings.unshift(...warnings)
  return result
}

function ignored(method: string, name: string, known: string[]): string {
  const owners = Object.entries(METHODS).flatMap(([other, rules]) => (Object.hasOwn(rules, name) ? other : []))
  const elsewhere = owners.length > 0 ? ` It is an option of ${owners.join(', ')}.` : ''
  const start = `${method} has no option ${JSON.stringify(name.slice(0, 80))}, so it is ignored.`
  return start + elsewhere + didYouMean(name, known)
}
