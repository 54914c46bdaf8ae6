import { expect, test } from 'vitest'
import { digestSigner } from '../../src/remote/digest.js'

test('a Digest challenge among others is answered as in the example of RFC 2617', () => {
  const header =
    'Basic realm="x", Digest algorithm=SHA-9, nonce="0", Digest realm="testrealm@host.com", qop="auth,auth-int", ' +
    'nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093", opaque="5ccc069c403ebaf9f0171e9517f40e41"'
  const sign = digestSigner(header, { user: 'Mufasa', password: 'Circle Of Life' }, () => '0a4f113b')
  expect(sign('GET', '/dir/index.html')).toContain('response="6629fae49393a05397450978507c4ef1"')
  expect(sign('GET', '/dir/index.html')).toContain('nc=00000002')
  expect(digestSigner('Basic realm="Digest nonce=1"', { user: 'a', password: 'b' })).toBeUndefined()
})
