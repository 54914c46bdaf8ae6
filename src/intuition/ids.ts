import type { Hex } from 'viem'
import { concatHex, keccak256, stringToHex } from 'viem/utils'

const MAX_UINT256 = 2n ** 256n - 1n
const COUNTER_SALT = keccak256(stringToHex('COUNTER_SALT'))

/** The id of a triple's counter-triple, which has no creation event. v2 ids are hex, 1.x ids decimal. */
export function counterId(triple: string): string {
  return triple.startsWith('0x')
    ? keccak256(concatHex([COUNTER_SALT, triple as Hex]))
    : (MAX_UINT256 - BigInt(triple)).toString()
}
