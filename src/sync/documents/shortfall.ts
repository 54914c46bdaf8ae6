import { option } from '../../option-names.js'
import type { Connection } from '../../store/connection.js'
import { countUnverified, summariseUnresolved } from '../../store/documents.js'
import { countNamed } from './records.js'

const count = (n: number): string => n.toLocaleString('en-US')

/** How many atoms have names, which documents are left, and how to get them. Undefined when none is left. */
export async function describeShortfall(connection: Connection, outOfTime: boolean): Promise<string | undefined> {
  const missing = summariseUnresolved(connection, 0).count
  const unverified = countUnverified(connection)
  if (missing + unverified === 0) return undefined
  const { named, total } = await countNamed(connection)
  const names = total > 0 ? `${count(named)} of ${count(total)} atoms have their names. ` : ''
  const left = [
    missing > 0 && `${count(missing)} missing`,
    unverified > 0 && `${count(unverified)} held as an indexer's unverified copy`,
  ]
  const how = outOfTime
    ? `Each sync gets more of them; with ${option('ipfsWait', 'all')} it waits for the rest, and with ${option('follow')} it keeps going.`
    : `A later sync tries again, and at once with another ${option('ipfsGateway')}.`
  return `${names}IPFS documents left: ${left.filter(Boolean).join(', ')}. ${how}`
}
