// Reads as much Markdown as the manual uses.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT } from './cli.js'

const FENCE = /^```(\w*)\n(.*?)^```$/gms
const HEADING = /^#+ (.+)$/gm

export const readPage = (path: string) => readFileSync(join(ROOT, path), 'utf8').replaceAll('\r\n', '\n')

const prose = (page: string) => page.replace(FENCE, '')
const headings = (page: string) => [...prose(page).matchAll(HEADING)].map(([, title]) => title)

/** The fenced blocks, each with the heading above it. */
export const codeBlocks = (page: string) =>
  [...page.matchAll(FENCE)].map(({ 1: language, 2: text, index }) => ({
    language,
    text,
    heading: headings(page.slice(0, index)).at(-1),
  }))

/** The targets of links and images. */
export const links = (page: string) =>
  [
    ...prose(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\(([^)\s]+)\)/g),
  ].map(([, target]) => target)

/** The anchors that GitHub gives the headings. */
export function anchors(page: string) {
  const slugs = headings(page).map((title) =>
    title
      .replace(/\]\([^)]*\)/g, '')
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  )
  return slugs.map((slug, i) => {
    const earlier = slugs.slice(0, i).filter((other) => other === slug).length
    return earlier ? `${slug}-${earlier}` : slug
  })
}
