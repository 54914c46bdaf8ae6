import { readFileSync } from 'node:fs'

// Two levels up is the package's root from src/server and from dist/server alike.
const FOLDER = new URL('../../dist/workbench/', import.meta.url)

/** Every path that is served. A request's path is only ever a key here, never part of a file name. */
const FILES = new Map([
  ['/', { name: 'index.html', type: 'text/html; charset=utf-8' }],
  ['/workbench.js', { name: 'workbench.js', type: 'text/javascript; charset=utf-8' }],
  ['/workbench.css', { name: 'workbench.css', type: 'text/css; charset=utf-8' }],
  ['/text.woff2', { name: 'text.woff2', type: 'font/woff2' }],
  ['/code.woff2', { name: 'code.woff2', type: 'font/woff2' }],
  ['/icon.svg', { name: 'icon.svg', type: 'image/svg+xml' }],
  ['/licences.txt', { name: 'licences.txt', type: 'text/plain; charset=utf-8' }],
])

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  // CodeMirror writes its own style element.
  "style-src 'self' 'unsafe-inline'",
  "font-src 'self'",
  "connect-src 'self'",
  // An atom's image may be anywhere. The page asks for one only when its reader does.
  "img-src 'self' https: http:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  // The browser then refuses innerHTML and its like.
  "require-trusted-types-for 'script'",
].join('; ')

/** The workbench's file at a URL's path, or undefined if it has none there. */
export function workbenchFile(pathname: string): { body: Uint8Array; headers: Record<string, string> } | undefined {
  const file = FILES.get(pathname)
  if (!file) return undefined
  return {
    body: readFileSync(new URL(file.name, FOLDER)),
    headers: {
      'content-type': file.type,
      'content-security-policy': POLICY,
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'same-origin',
      'cache-control': 'no-cache',
    },
  }
}
