import { concatHex, type Hex, keccak256, maxUint256, stringToHex } from 'viem'

const COUNTER_SALT = keccak256(stringToHex('COUNTER_SALT'))

/** The id of a triple's counter-triple, which has no creation event. v2 ids are hex, 1.x ids decimal. */
export function counterId(triple: string): string {
  return triple.startsWith('0x')
    ? keccak256(concatHex([COUNTER_SALT, triple as Hex]))
    : (maxUint256 - BigInt(triple)).toString()
}
