import { StakegraphError } from '../errors.js'
import { option } from '../option-names.js'

const SAFE = 'Everything up to the last commit is saved'

// SQLite's primary result codes, and what each means to a user.
const MEANINGS: readonly (readonly [code: RegExp, meaning: string])[] = [
  [/^SQLITE_NOTADB/, 'is not a Stakegraph store, or its first page is damaged. It was left untouched'],
  [/^SQLITE_CORRUPT/, `is damaged. It was left untouched. Restore a copy, or sync into a new ${option('store')}`],
  [/^SQLITE_FULL/, `cannot grow: the disk is full. ${SAFE}; free some space and run the command again`],
  [/^SQLITE_IOERR/, `could not be read or written: is the disk full? ${SAFE}; run the command again`],
  [
    /^SQLITE_READONLY_(DIRECTORY|CANTINIT)/,
    'is in a folder that cannot be written. Copy the folder to one that can, or ask its owner for a `stakegraph backup`',
  ],
  [/^SQLITE_(READONLY|CANTOPEN|PERM)/, 'cannot be opened for this. Check the permissions of the file and its folder'],
  [/^SQLITE_BUSY/, 'is locked by another program. Close that program and run the command again'],
]

/** SQLite's or the system's code for a failure, such as `SQLITE_FULL` or `ENOSPC`. */
export function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code)
}

/** Turns a failure of the file into an error that names it. Any other error comes back as it is. */
export function explainFailure(error: unknown, file: string): unknown {
  const code = codeOf(error)
  const meaning = MEANINGS.find(([pattern]) => pattern.test(code))?.[1]
  return meaning ? new StakegraphError('store', `${file} ${meaning}. (${code})`, { cause: error }) : error
}

/** Whether SQLite itself failed, as on a full disk. */
export function isStoreFailure(error: unknown): boolean {
  return codeOf(error).startsWith('SQLITE_')
}
