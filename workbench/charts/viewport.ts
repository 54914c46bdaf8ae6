import { iconButton } from '../ui/controls.js'
import { h } from '../ui/dom.js'

export interface Box {
  x: number
  y: number
  width: number
  height: number
}

/** Lets a picture be dragged, and zoomed by Ctrl and the wheel or by the buttons that this returns. */
export function viewport(picture: SVGSVGElement, whole: Box): HTMLElement {
  let box = whole
  const show = (next: Box): void => {
    box = next
    picture.setAttribute('viewBox', `${box.x} ${box.y} ${box.width} ${box.height}`)
  }
  const zoom = (factor: number): void => {
    const [width, height] = [box.width / factor, box.height / factor]
    show({ x: box.x + (box.width - width) / 2, y: box.y + (box.height - height) / 2, width, height })
  }
  picture.addEventListener('pointermove', ({ buttons, movementX, movementY }) => {
    if (buttons !== 1) return
    const scale = picture.getScreenCTM()!.a
    show({ ...box, x: box.x - movementX / scale, y: box.y - movementY / scale })
  })
  picture.addEventListener('wheel', (event) => {
    if (!event.ctrlKey) return
    event.preventDefault()
    zoom(event.deltaY < 0 ? 1.1 : 1 / 1.1)
  })
  show(whole)
  return h(
    'div',
    { class: 'zoom' },
    iconButton('plus', 'Zoom in', () => zoom(1.4)),
    iconButton('minus', 'Zoom out', () => zoom(1 / 1.4)),
    iconButton('fit', 'Show all', () => show(whole)),
  )
}
