import { expect, test } from 'vitest'
import { faultOf } from '../../src/names/fault.js'

test.each([
  'vitalik.eth',
  '0xbilly.eth',
  '0xdeadbeef.eth',
  '0xcafe.face.eth',
  '0x1234.base.eth',
  '0xdead-alive.eth',
  'Protocol Multisig',
  '中本聪.eth',
  'محمد.eth',
  'tiếng-việt.eth',
  '👩🏽‍💻❤️‍🔥1️⃣.eth',
  '<b>"x".eth',
  `${'z'.repeat(251)}.eth`,
])('takes the name %s', (name) => expect(faultOf(name)).toBeUndefined())

test.each([
  ['characters', `${'z'.repeat(252)}.eth`],
  ...['\x1b[2J', '\n', '\0', '\x9b', '\u202e', '\u2067', '\u200b', '\u200d', '\ufe0f', '\u00ad', '\u3164', '\u2028']
    .concat('\u{e0041}', '\ud800', '\u00a0', '   ', '\u0301'.repeat(9))
    .map((hidden) => ['hidden', `vita${hidden}lik.eth`]),
  ...[
    '0xd8dA6BF26964aF9D7eEd9e03E53415D37aA96045',
    '0xd8da6bf26964af9d7eed9e03e53415d37aa96045.eth',
    'd8da6bf26964af9d7eed9e03e53415d37aa96045',
    '0xd8dA...6045',
    '0xd8dA…6045.eth',
    '0xd8da-6045.eth',
    '0xd8da⋯6045',
    'Охd8dа..6045',
    '０ｘｄ８ｄａ…６０４５',
    'see 0xd8da6b…',
  ].map((name) => ['an address', name]),
])('refuses for %s: %j', (fault, name) => expect(faultOf(name)).toContain(fault))
