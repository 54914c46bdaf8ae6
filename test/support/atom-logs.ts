import {
  concatHex,
  encodeAbiParameters,
  encodeEventTopics,
  keccak256,
  numberToHex,
  parseAbi,
  stringToHex,
  toHex,
} from 'viem'
import { bytesOf } from './atoms.js'
import { CONTRACT, hashOf, timeOf } from './node.js'

export const AUTHOR = `0x${'a7'.repeat(20)}`

// As MultiVault 1.1.0 declares them. No package has that version's bytecode.
const ABI = parseAbi([
  'event AtomCreated(address indexed creator, bytes32 indexed termId, bytes atomData, address atomWallet)',
  'event TripleCreated(address indexed creator, bytes32 indexed termId, bytes32 subjectId, bytes32 predicateId, bytes32 objectId)',
  'event AtomContextRegistered(bytes32 indexed termId, address indexed registrant, bytes[] uris)',
])

const salted = (salt: string, ...words) => keccak256(concatHex([keccak256(stringToHex(salt)), ...words]))
export const atomId = (data) => salted('ATOM_SALT', keccak256(bytesOf(data)))

function event(eventName, args) {
  const inputs = ABI.find(({ name }) => name === eventName).inputs.filter(({ indexed }) => !indexed)
  const values = inputs.map(({ name }) => args[name])
  return { topics: encodeEventTopics({ abi: ABI, eventName, args }), data: encodeAbiParameters(inputs, values) }
}

export const atomCreated = (data) =>
  event('AtomCreated', { creator: AUTHOR, termId: atomId(data), atomData: toHex(bytesOf(data)), atomWallet: AUTHOR })

export function tripleCreated(...parts) {
  const [subjectId, predicateId, objectId] = parts.map(atomId)
  const termId = salted('TRIPLE_SALT', subjectId, predicateId, objectId)
  return event('TripleCreated', { creator: AUTHOR, termId, subjectId, predicateId, objectId })
}

export const contextRegistered = (data, uris) =>
  event('AtomContextRegistered', {
    termId: atomId(data),
    registrant: AUTHOR,
    uris: uris.map((uri) => toHex(bytesOf(uri))),
  })

/** The lines of a log file with one transaction in each of blocks 1, 2, …. */
export function logLines(blocks): string[] {
  return blocks.flatMap((events, i) =>
    events.map((fields, index) =>
      JSON.stringify({
        address: CONTRACT,
        ...fields,
        blockNumber: numberToHex(i + 1),
        blockHash: hashOf(i + 1),
        blockTimestamp: numberToHex(timeOf(i + 1)),
        transactionHash: keccak256(numberToHex(i + 1)),
        logIndex: numberToHex(index),
      }),
    ),
  )
}
