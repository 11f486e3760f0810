import { useEffect, useRef, useState } from 'react';
import type { FormAnswer, FormRequest } from '../../../lib/model/api.ts';
import { messageOf } from '../../../lib/model/errors.ts';
import { fieldsOf, type Options } from '../../../lib/model/form.ts';
import { send } from '../data/gateway.ts';
import { withOption } from './FormView.tsx';

const TYPING_MS = 200;
const MAX_UPLOAD_BYTES = 32e6;

/** What is being set up: a built-in decoder or rule, or an uploaded module, with its options. */
export interface Setup {
  name: string;
  module?: string;
  options: Options;
}

export interface SetupState {
  setup: Setup;
  answer?: FormAnswer;
  problem?: string;
  /** Without the options that were emptied, so that they get their defaults. */
  finished(): Setup;
  choose(setup: Setup): void;
  change(id: string, text: string | undefined): void;
  /** Adds files, by the name under which they are kept, and makes the changes once they are there. */
  upload(files: [string, File][], changes: Partial<Setup>): void;
}

async function encode(files: [string, File][]): Promise<Record<string, string>> {
  if (files.reduce((sum, [, { size }]) => sum + size, 0) > MAX_UPLOAD_BYTES)
    throw new Error('Those files are larger than the limit of 32 MB.');
  const toBase64 = (file: File): Promise<string> =>
    new Promise((resolve, reject) => {
      const reader = new FileReader();
      reader.onload = () => resolve(String(reader.result).split(',')[1] ?? '');
      reader.onerror = () => reject(new Error(`${file.name} cannot be read.`));
      reader.readAsDataURL(file);
    });
  return Object.fromEntries(await Promise.all(files.map(async ([name, file]) => [name, await toBase64(file)])));
}

/** Asks the gateway for the form after each change, since a script's form and its verdict both depend on its options. */
export function useSetup(initial: Setup, context: Pick<FormRequest, 'role' | 'device'>): SetupState {
  const [setup, setSetup] = useState(initial);
  const [drawn, setDrawn] = useState<{ name: string; answer?: FormAnswer; failure?: string }>();
  const answer = drawn?.name === setup.name ? drawn.answer : undefined;
  const lastName = useRef('');
  const fail = (error: unknown): void => setDrawn({ name: setup.name, answer, failure: messageOf(error) });

  function finished(): Setup {
    const texts = new Set(answer && fieldsOf(answer.form).flatMap(({ kind, id }) => (kind === 'text' ? id : [])));
    return {
      ...setup,
      options: Object.fromEntries(Object.entries(setup.options).filter(([id, text]) => text !== '' || texts.has(id))),
    };
  }

  useEffect(() => {
    let isCurrent = true;
    const ask = (): unknown =>
      setup.name &&
      send<FormAnswer>('POST', 'forms', { ...finished(), ...context }).then(
        (given) => isCurrent && setDrawn({ name: setup.name, answer: given }),
        (error) => isCurrent && fail(error),
      );
    const timer = setTimeout(ask, lastName.current === setup.name ? TYPING_MS : 0);
    lastName.current = setup.name;
    return () => ((isCurrent = false), clearTimeout(timer));
  }, [setup, context.role]);

  return {
    setup,
    answer,
    problem: drawn?.name === setup.name ? (drawn.failure ?? answer?.problem) : undefined,
    finished,
    choose: setSetup,
    change: (id, text) => setSetup((old) => ({ ...old, options: withOption(old.options, id, text) })),
    upload(files, changes) {
      const next = { ...setup, ...changes };
      encode(files)
        .then((encoded) => send<FormAnswer>('POST', 'forms', { ...next, ...context, files: encoded }))
        .then(({ module }) => setSetup({ ...next, module }), fail);
    },
  };
}
