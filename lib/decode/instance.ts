import type { Block } from '../model/block.ts';
import { TaplineError } from '../model/errors.ts';
import type { Emit } from '../model/records.ts';
import type { Setup } from './configure.ts';
import type { Decoder, FileRun } from './decoder.ts';

interface State {
  /** Where the last block ended; undefined before the first. */
  known?: number;
  failure?: string;
  decoder?: unknown;
}

/** A decoder over a whole capture. It starts afresh after each gap, and its failure ends nothing but itself. */
export class Instance {
  private readonly state: State;
  private decoder: Decoder | undefined;
  private readonly file: FileRun | undefined;

  constructor(
    readonly setup: Setup,
    private readonly emit: Emit,
    { saved, file }: { saved?: unknown; file?: FileRun } = {},
  ) {
    const { decoder, ...state } = (saved ?? {}) as State;
    this.state = state;
    const readAhead = (): Block | undefined => {
      const block = file!.readAhead!();
      if (block) this.state.known = block.end;
      return block;
    };
    this.file = file?.readAhead ? { ...file, readAhead } : file;
    if (decoder !== undefined) this.decoder = setup.start({ emit, saved: decoder });
  }

  /** Why the decoder has stopped, if it has. Its earlier records stand. */
  get failure(): string | undefined {
    return this.state.failure;
  }

  push(block: Block, gapReason = 'samples are missing'): void {
    const { state, emit, file } = this;
    if (state.known !== undefined && block.start > state.known) {
      this.finish();
      emit({ kind: 'gap', decoder: this.setup.id, start: state.known, end: block.start, reason: gapReason });
    }
    state.known = block.end;
    this.contain(() => (this.decoder ??= this.setup.start({ emit, file })).push(block));
  }

  finish(): void {
    this.contain(() => this.decoder?.finish());
    this.decoder = undefined;
  }

  save(): unknown {
    return { ...this.state, decoder: this.decoder?.save() };
  }

  private contain(run: () => void): void {
    if (this.failure !== undefined) return;
    try {
      run();
    } catch (error) {
      if (!(error instanceof TaplineError)) throw error;
      const { id } = this.setup;
      this.decoder = undefined;
      this.state.failure = `${id} was stopped: ${error.message}`;
      this.emit({
        kind: 'log',
        decoder: id,
        level: 'error',
        sample: this.state.known ?? 0,
        message: this.state.failure,
      });
    }
  }
}
