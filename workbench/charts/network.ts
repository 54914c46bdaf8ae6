import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force'
import { h, svg } from '../ui/dom.js'
import { type Box, viewport } from './viewport.js'

export interface Vertex {
  key: string
  label: string
  href: string | undefined
}

export interface Edge {
  from: Vertex
  to: Vertex
  label: string
  href?: string | undefined
  /** Whether more is staked against it than for it. */
  opposed?: boolean
}

type Placed = Vertex & { x: number; y: number; degree: number }
type Link = Edge & { source: Placed; target: Placed }

const MAX_LABEL = 26
// Past this many, an edge's label shows only under the pointer.
const MAX_LABELLED_EDGES = 40

const radius = ({ degree }: Placed): number => Math.min(4 + 2.2 * Math.sqrt(degree), 16)
const clip = (label: string): string => (label.length > MAX_LABEL ? `${label.slice(0, MAX_LABEL - 1)}…` : label)
/** About half the width of a node's label. */
const room = ({ label }: Placed): number => Math.max(38, 12 + 3.4 * clip(label).length)

/** A node-link diagram. It is laid out before it is shown, and the same edges always give the same picture. */
export function networkChart(edges: readonly Edge[]): HTMLElement {
  const { nodes, links } = layOut(edges)
  const pairs = new Map<string, number>()
  const drawnLinks = links.map((link) => {
    const pair = JSON.stringify([link.source.key, link.target.key])
    pairs.set(pair, (pairs.get(pair) ?? 0) + 1)
    return drawLink(link, pairs.get(pair)!)
  })
  const focusOn = (node?: Placed): void => {
    const near = links.filter(({ source, target }) => source === node || target === node)
    const ends = new Set(near.flatMap(({ source, target }) => [source, target]))
    for (const [i, link] of links.entries()) drawnLinks[i]!.classList.toggle('near', near.includes(link))
    for (const [i, other] of nodes.entries()) drawnNodes[i]!.classList.toggle('near', ends.has(other))
    picture.classList.toggle('focused', node !== undefined)
  }
  const drawnNodes = nodes.map((node) =>
    svg(
      'a',
      { class: 'node', href: node.href, onpointerenter: () => focusOn(node), onpointerleave: () => focusOn() },
      svg('title', {}, node.label),
      svg('circle', { cx: node.x, cy: node.y, r: radius(node) }),
      svg('text', { x: node.x, y: node.y + radius(node) + 14 }, clip(node.label)),
    ),
  )
  const arrow = svg(
    'marker',
    { id: 'arrow', viewBox: '0 0 8 8', refX: 7, refY: 4, markerWidth: 6, markerHeight: 6, orient: 'auto' },
    svg('path', { d: 'M0 0L8 4L0 8z' }),
  )
  const picture = svg(
    'svg',
    { class: links.length > MAX_LABELLED_EDGES && 'dense' },
    arrow,
    ...drawnLinks,
    ...drawnNodes,
  )
  return h('figure', { class: 'network', 'aria-label': 'Node-link graph' }, picture, viewport(picture, boxOf(nodes)))
}

function layOut(edges: readonly Edge[]): { nodes: Placed[]; links: Link[] } {
  const byKey = new Map<string, Placed>()
  const place = (vertex: Vertex): Placed => {
    // The simulation gives a starting place to a node at NaN.
    const node = byKey.get(vertex.key) ?? { ...vertex, x: Number.NaN, y: Number.NaN, degree: 0 }
    byKey.set(vertex.key, node)
    node.degree++
    return node
  }
  const links = edges.map((edge) => ({ ...edge, source: place(edge.from), target: place(edge.to) }))
  const nodes = [...byKey.values()]
  const length = ({ source, target, label }: Link): number => room(source) + room(target) + 3.5 * clip(label).length
  forceSimulation(nodes)
    .force('link', forceLink<Placed, Link>(links).distance(length))
    // A strong push first untangles the edges. Nodes that already kept their distance could not pass each other.
    .force('charge', forceManyBody().strength(-1500))
    .force('x', forceX().strength(0.02))
    .force('y', forceY().strength(0.04))
    .stop()
    .tick(150)
    .alpha(0.7)
    .force('charge', forceManyBody().strength(-480))
    .force('collide', forceCollide(room))
    // The stronger pull towards the middle row makes the picture wide, like a screen.
    .force('x', forceX().strength(0.07))
    .force('y', forceY().strength(0.16))
    .tick(250)
  return { nodes, links }
}

/** Edges curve, each further than the one before it between the same nodes, so that none hides another. */
function drawLink({ source, target, label, href, opposed }: Link, nth: number): SVGElement {
  const [dx, dy] = [target.x - source.x, target.y - source.y]
  const length = Math.hypot(dx, dy)
  const bend = 56 * nth - 42
  const [cx, cy] = length
    ? [source.x + dx / 2 - (dy / length) * bend, source.y + dy / 2 + (dx / length) * bend]
    : [source.x, source.y - 50 - bend]
  const back = (radius(target) + 3) / Math.hypot(cx - target.x, cy - target.y)
  const end = `${target.x + (cx - target.x) * back} ${target.y + (cy - target.y) * back}`
  const curve = length ? `Q${cx} ${cy} ${end}` : `C${cx - 40} ${cy} ${cx + 40} ${cy} ${end}`
  const middle = { x: (source.x + target.x) / 4 + cx / 2, y: (source.y + target.y) / 4 + cy / 2 + 3 }
  return svg(
    'a',
    { class: opposed ? 'edge opposed' : 'edge', href, tabindex: -1 },
    svg('path', { d: `M${source.x} ${source.y}${curve}`, 'marker-end': 'url(#arrow)' }),
    svg('text', middle, clip(label)),
  )
}

/** All the nodes with room for their labels, and never so small that a few nodes fill the screen. */
function boxOf(nodes: readonly Placed[]): Box {
  const span = (values: number[], margin: number, least: number): [number, number] => {
    const [low, high] = [Math.min(...values), Math.max(...values)]
    const size = Math.max(high - low + 2 * margin, least)
    return [(low + high - size) / 2, size]
  }
  const [x, width] = span(
    nodes.map((node) => node.x),
    100,
    400,
  )
  const [y, height] = span(
    nodes.map((node) => node.y),
    40,
    440,
  )
  return { x, y, width, height }
}
