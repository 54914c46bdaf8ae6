import { KEY_IN_HOST } from './service-url.js'

const PLAIN_SEGMENT =
  /^(|http|https|rpc|api|v\d(\.\d{1,3}){0,2}|graphql|ipfs|query|mainnet|testnet|sepolia|base|linea|eth|\d{1,6}|verax(-v\d)?(-[a-z]{1,10}){0,2})$/i

/** Whether a URL plainly holds no key. Only such a URL is saved in the store, for a later `sync` with no argument. */
export function isPlainUrl(text: string): boolean {
  const url = new URL(text)
  return (
    !(url.username || url.password || url.search || url.hash) &&
    url.pathname.split('/').every((segment) => PLAIN_SEGMENT.test(segment)) &&
    !url.hostname.split('.').some((label) => KEY_IN_HOST.test(label))
  )
}
