/** A failure that the user can act on. Its message names the cause and the way out, and is shown as it is. */
export class TaplineError extends Error {}

/** A wrong command, flag, name or value. The command line exits with 2, HTTP answers 400. */
export class UsageError extends TaplineError {}

/** The named device, decoder or setting does not exist. */
export class NotFoundError extends TaplineError {}

/** A stated limit was reached. */
export class LimitError extends TaplineError {}

/** Someone else changed or holds the thing first. */
export class ConflictError extends TaplineError {}

/** A service or the bus cannot be reached just now. Trying again may help. */
export class UnavailableError extends TaplineError {}

export function messageOf(error: unknown): string {
  return (error as Error | undefined)?.message ?? String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file or folder; check the path',
  ENOTDIR: 'a part of the path is not a folder; check the path',
  EEXIST: 'a file is in the way; choose another place',
  EISDIR: 'it is a folder; name a file',
  EACCES: 'permission is denied; check its owner and mode',
  EROFS: 'the file system is read-only; choose another place',
  ENOSPC: 'the disk is full; free some space',
};

export function fileError(action: string, path: string, cause: unknown): TaplineError {
  const problem = FILE_PROBLEMS[codeOf(cause) ?? ''] ?? messageOf(cause);
  return new TaplineError(`Cannot ${action} ${path}: ${problem}.`, { cause });
}

/** Names for an error message: the first few, and how many more there are. */
export function listOf(names: readonly string[], most = 24): string {
  if (names.length === 0) return 'none';
  const shown = names.slice(0, most).join(', ');
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}
