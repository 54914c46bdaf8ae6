import type { Command } from 'commander'

export function addPush(_program: Command): void {}
