import { refuse } from '../../errors.js'
import { parseJsonFile } from '../../files/json.js'
import { readTextFile } from '../../files/text.js'
import { option } from '../../option-names.js'
import { listSources, type Source } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import type { IntuitionOptions } from '../options.js'
import { type FeeSettings, type Figures, same } from './figures.js'
import { MAINNET } from './presets.js'

const MAX_BYTES = 1 << 16
const MAX_UINT256 = 2n ** 256n - 1n
const KEYS = [
  'protocolFee',
  'exitFee',
  'feeDenominator',
  'feeThreshold',
  'defaultCurveId',
  'slope',
  'offset',
  'rounding',
]
/** `vaultFees()` gives it with the other two, and no redemption pays it. */
const IDLE_KEY = 'entryFee'

/** By the options of a sync: a pipe can be read only once. */
const read = new WeakMap<object, Promise<Figures | undefined>>()

/** Puts the figures of the `fees` option, if there is one, in the source's settings. */
export async function applyGivenFees(writer: Writer, source: Source, options: IntuitionOptions): Promise<void> {
  if (options.fees === undefined) return
  if (!read.has(options)) read.set(options, readFees(options.fees))
  const fees = await read.get(options)
  // Not those in memory, which outlast a step that failed and was rolled back.
  const saved: FeeSettings | undefined = listSources(writer.connection).find(({ id }) => id === source.id)?.settings
  if (same(fees, saved?.fees)) return
  Object.assign(source.settings, { fees, roundings: undefined })
  writer.changes.touchAll()
}

async function readFees(given: string): Promise<Figures | undefined> {
  const word = given.toLowerCase()
  if (word === 'none') return undefined
  if (word === 'intuition') return MAINNET
  if (given.startsWith('{')) return parseFees(option('fees'), given)
  return parseFees(given, await readTextFile(given, { maxBytes: MAX_BYTES }))
}

function parseFees(name: string, text: string): Figures {
  const fault = (problem: string): never => refuse(`${name} ${problem}. Fix it and run the command again.`)
  const parsed = parseJsonFile(name, text)
  if (typeof parsed !== 'object' || !parsed || Array.isArray(parsed))
    fault('must be a JSON object, such as {"protocolFee": 125, "exitFee": 75, "slope": 1e17, "offset": 3e19}')
  // Quoted first, so that no number passes through a double. Strings are matched only to be stepped over.
  const quoted = text.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, (token) => (token[0] === '"' ? token : `"${token}"`))
  const plain = (key: string): string => key.replace(/[\s_-]/g, '').toLowerCase()
  const values = new Map<string, unknown>()
  // JSON.parse would keep only the last of a repeated key, so each key is numbered.
  const numbered = quoted.replace(/"((?:[^"\\]|\\.)*)"(\s*:)?/g, (token, key, colon, at) =>
    colon ? `"${at} ${key}":` : token,
  )
  for (const [numberedKey, value] of Object.entries(JSON.parse(numbered))) {
    const key = numberedKey.replace(/^\d+ /, '')
    const known = [...KEYS, IDLE_KEY].find((other) => plain(other) === plain(key))
    if (!known) fault(`has the unknown key ${JSON.stringify(key.slice(0, 40))}. It takes ${KEYS.join(', ')}`)
    if (values.has(known!)) fault(`gives ${known} twice`)
    if (value !== null) values.set(known!, value)
  }
  const whole = (key: string, otherwise?: string): bigint => {
    const value = values.get(key) ?? otherwise ?? fault(`lacks ${key}`)
    const unit = key.endsWith('Fee') ? 'of parts in feeDenominator (125 for 1.25%)' : 'as the contract gives it'
    return (
      wholeNumber(value) ??
      fault(`must give ${key} as a whole number ${unit}, not ${JSON.stringify(value).slice(0, 40)}`)
    )
  }

  const [protocolFee, exitFee] = [whole('protocolFee'), whole('exitFee')]
  const feeDenominator = whole('feeDenominator', MAINNET.general!.feeDenominator)
  if (protocolFee + exitFee >= feeDenominator)
    fault(`has fees that take everything: they are parts in ${feeDenominator}`)
  const defaultCurveId = Number(whole('defaultCurveId', '1'))
  if (defaultCurveId !== 1 && defaultCurveId !== 2) fault('must give defaultCurveId as 1 or 2')
  const curves: Figures['curves'] = { 1: 'linear' }
  if (['slope', 'offset', 'rounding'].some((key) => values.has(key))) {
    const slope = whole('slope')
    if (slope === 0n || slope % 2n === 1n) fault('must give slope in wei, even and above 0, as SLOPE() does')
    const rounding = values.has('rounding') ? String(values.get('rounding')).trim().toLowerCase() : undefined
    if (rounding !== undefined && rounding !== 'up' && rounding !== 'down')
      return fault('must give rounding as "up" or "down"')
    curves[2] = { slope: `${slope}`, offset: `${whole('offset')}`, rounding }
  }
  return {
    rates: { protocolFee: `${protocolFee}`, exitFee: `${exitFee}` },
    general: {
      feeDenominator: `${feeDenominator}`,
      feeThreshold: `${whole('feeThreshold', MAINNET.general!.feeThreshold)}`,
    },
    registry: { defaultCurveId },
    curves,
  }
}

/** Digits, hex, or a form such as 0.5e18 that comes out whole. */
function wholeNumber(value: unknown): bigint | undefined {
  const text = typeof value === 'string' ? value.trim() : ''
  if (/^0x[\da-f]{1,64}$/i.test(text)) return BigInt(text)
  const [, digits, fraction = '', exponent = '0'] = /^(\d{1,78})(?:\.(\d{1,78}))?(?:e\+?(\d{1,2}))?$/i.exec(text) ?? []
  if (digits === undefined) return undefined
  const [scaled, unit] = [BigInt(digits + fraction) * 10n ** BigInt(exponent), 10n ** BigInt(fraction.length)]
  return scaled % unit === 0n && scaled / unit <= MAX_UINT256 ? scaled / unit : undefined
}
