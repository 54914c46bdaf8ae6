import { StakegraphError } from '../errors.js'

const CAUSES: Record<string, string> = {
  ENOENT: 'its folder does not exist. Create the folder first',
  ENOTDIR: 'a part of its path is not a folder. Choose another path',
  EISDIR: 'it is a folder. Name a file',
  EEXIST: 'it is a file. Name a folder',
  EACCES: 'permission was denied. Choose another place',
  EROFS: 'the disk is read-only. Choose another place',
  ENOSPC: 'the disk is full. Free some space, or compress the output',
}

/** Turns a failure to write a user's file into an error that names it. Any other error comes back as it is. */
export function explainWriteFailure(error: unknown, path: string): unknown {
  const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? '']
  return cause ? new StakegraphError('input', `Cannot write ${path}: ${cause}.`, { cause: error }) : error
}
