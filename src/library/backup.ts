import { fork } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { existsSync, mkdirSync, readdirSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { messageOf, refuse, StakegraphError } from '../errors.js'
import type { LongCall, Warned } from '../progress.js'
import { removeEmptyFolders } from '../store/discard.js'
import { codeOf, explainFailure } from '../store/failure.js'
import { lockFile, lockWriter, openReader, storeFile } from '../store/open.js'
import type { CopyOutcome } from './backup-process.js'

export type BackupOptions = LongCall & Warned

export interface BackupReport {
  /** The copy's folder, which opens as a store. */
  store: string
  bytes: number
  /** The nodes, APIs and gateways that the copy remembers. None of them looks as if it held a key. */
  urls: string[]
}

// A child process cannot run TypeScript, so this names the built file from src/ and from dist/ alike.
const COPIER = new URL('../../dist/library/backup-process.js', import.meta.url)
const UNFINISHED = 'unfinished-backup-'
/** What a killed backup, a file manager or a new file system leaves in a folder. */
const LITTER = new RegExp(`^(${UNFINISHED}.*|writer\\.lock|\\.DS_Store|Thumbs\\.db|lost\\+found)$`)
const COPIER_FAILED = 'copier'
const PROGRESS_MS = 200

/** Copies one snapshot of the store into a new or empty folder. The copy gets its name only when it is complete. */
export async function backUp(directory: string, folder: string, options: LongCall): Promise<BackupReport> {
  options.signal?.throwIfAborted()
  const target = resolve(folder)
  let made: string | undefined
  try {
    checkTarget(directory, target)
    made = mkdirSync(target, { recursive: true })
    const unlock = lockWriter(target)
    try {
      checkTarget(directory, target)
      removeUnfinished(target)
      // The copier of a killed backup may still be at work, so each has a name of its own.
      const copy = join(target, UNFINISHED + randomUUID())
      const urls = await copyStore(directory, copy, options)
      renameSync(copy, storeFile(target))
      return { store: target, bytes: statSync(storeFile(target)).size, urls }
    } finally {
      removeUnfinished(target)
      unlock()
      if (!existsSync(storeFile(target))) rmSync(lockFile(target), { force: true })
    }
  } catch (error) {
    if (made) removeEmptyFolders(target, made)
    options.signal?.throwIfAborted()
    throw explain(error, directory, target)
  }
}

function checkTarget(directory: string, target: string): void {
  const found = statSync(target, { throwIfNoEntry: false })
  if (!found) return
  const next = 'Name a new or empty folder for the backup.'
  if (!found.isDirectory()) refuse(`${target} is a file. ${next}`)
  if (realpathSync(target) === realpathSync(directory)) refuse(`${target} is the store itself. ${next}`)
  const names = readdirSync(target).filter((name) => !LITTER.test(name))
  if (names.includes(storeFile(''))) refuse(`${target} already holds a store, which was left as it is. ${next}`)
  if (names.length > 0) refuse(`${target} holds other files, such as ${names[0]}. ${next}`)
}

function removeUnfinished(target: string): void {
  for (const name of readdirSync(target)) if (name.startsWith(UNFINISHED)) rmSync(join(target, name), { force: true })
}

/** In a process and not a thread, because only a process can be stopped in the middle of one SQL statement. */
async function copyStore(directory: string, copy: string, { signal, onProgress }: LongCall): Promise<string[]> {
  const total = usedBytes(directory)
  const report = (done: number): void => onProgress?.({ phase: 'Copying', unit: 'bytes', done, total })
  report(0)
  const child = fork(COPIER, [storeFile(directory), copy], {
    execArgv: [],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  })
  let outcome: CopyOutcome | undefined
  child.on('message', (message: CopyOutcome) => {
    outcome = message
  })
  const ended = new Promise<true>((done) => {
    // A process that could not be started closes too.
    child.on('close', () => done(true)).on('error', () => {})
  })
  try {
    while (!(await Promise.race([ended, sleep(PROGRESS_MS, false, { signal, ref: false })])))
      report(Math.min(total, statSync(copy, { throwIfNoEntry: false })?.size ?? 0))
  } finally {
    child.kill('SIGKILL')
    await ended
  }
  outcome ??= { code: COPIER_FAILED, message: `it ended with ${child.signalCode ?? `code ${child.exitCode}`}` }
  if (!('urls' in outcome)) throw Object.assign(new Error(outcome.message), { code: outcome.code ?? COPIER_FAILED })
  report(total)
  signal?.throwIfAborted()
  return outcome.urls
}

function usedBytes(directory: string): number {
  return openReader(directory).closeAfter((connection) => {
    return connection.value<number>(
      'SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size',
    )!
  })
}

function explain(error: unknown, directory: string, target: string): unknown {
  const code = codeOf(error instanceof StakegraphError ? error.cause : error)
  const failed = (why: string): StakegraphError =>
    new StakegraphError('store', `No backup was made in ${target}: ${why}. The store is unchanged.`, { cause: error })
  if (/^(ENOSPC|EDQUOT|SQLITE_FULL|SQLITE_IOERR)/.test(code))
    return failed(`the disk is full, or cannot be written (${code}). Free some space, or name a folder on another disk`)
  if (/^(E[A-Z]+$|SQLITE_(CANTOPEN|READONLY|PERM))/.test(code))
    return failed(`the folder cannot be written (${code}). Check its path and permissions`)
  if (code.startsWith('SQLITE_')) return explainFailure(error, storeFile(directory))
  return code === COPIER_FAILED
    ? failed(`the process that copies failed (${messageOf(error)}). Run the command again`)
    : error
}
