/** Swapping two neighbouring letters counts as one edit. */
function editDistance(a: string, b: string): number {
  let twoAbove: number[] = []
  let above = Array.from({ length: b.length + 1 }, (_, j) => j)
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1]
    for (let j = 0; j < b.length; j++) {
      const swap = i > 0 && j > 0 && a[i] === b[j - 1] && a[i - 1] === b[j] ? twoAbove[j - 1]! + 1 : Infinity
      row.push(Math.min(swap, above[j + 1]! + 1, row[j]! + 1, above[j]! + (a[i] === b[j] ? 0 : 1)))
    }
    twoAbove = above
    above = row
  }
  return above[b.length]!
}

/** A word without its letter case and separators, so that `first_name` and `firstName` are one. */
export function squash(word: string): string {
  return word.toLowerCase().replace(/[\s_-]/g, '')
}

/** The first of the candidates closest to `word`, or '' when none is close. */
export function nearest(word: string, candidates: Iterable<string>): string {
  const wanted = squash(word.slice(0, 64))
  let best = { candidate: '', distance: Math.max(1, wanted.length / 3) + 0.1 }
  for (const candidate of candidates) {
    const squashed = squash(candidate)
    if (Math.abs(squashed.length - wanted.length) >= best.distance) continue
    const distance = editDistance(wanted, squashed)
    if (distance < best.distance) best = { candidate, distance }
  }
  return best.candidate
}

/** " Did you mean …?" for the candidate closest to `word`, or '' when none is close. */
export function didYouMean(word: string, candidates: Iterable<string>, mark = ''): string {
  const candidate = nearest(word, candidates)
  return candidate && ` Did you mean "${mark}${candidate}"?`
}
