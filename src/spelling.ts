export function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j)
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1]
    for (let j = 0; j < b.length; j++) {
      row.push(Math.min(above[j + 1]! + 1, row[j]! + 1, above[j]! + (a[i] === b[j] ? 0 : 1)))
    }
    above = row
  }
  return above[b.length]!
}

/** A word without its letter case and separators, so that `first_name` and `firstName` are one. */
export function squash(word: string): string {
  return word.toLowerCase().replace(/[\s_-]/g, '')
}

/** " Did you mean …?" for the candidate closest to `word`, or '' when none is close. */
export function didYouMean(word: string, candidates: Iterable<string>, mark = ''): string {
  const wanted = squash(word.slice(0, 64))
  let best = { candidate: '', distance: Math.max(1, wanted.length / 3) + 0.1 }
  for (const candidate of candidates) {
    const distance = editDistance(wanted, squash(candidate))
    if (distance < best.distance) best = { candidate, distance }
  }
  return best.candidate && ` Did you mean "${mark}${best.candidate}"?`
}
