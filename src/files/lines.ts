/** The number of line feeds in `text` before the index `end`. */
export function countLines(text: string, end: number = text.length): number {
  let count = 0
  for (let at = text.indexOf('\n'); at >= 0 && at < end; at = text.indexOf('\n', at + 1)) count++
  return count
}
