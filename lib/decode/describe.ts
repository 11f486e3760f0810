import { RULE_TYPES } from '../rules/configure.ts';
import { entryScript } from '../script/source.ts';
import { manifestOf } from './kernel/kernel.ts';
import { type DecoderModule, isKernel, loadModule } from './module.ts';

export interface Description {
  /** `kernel`, `script`, `derived` or `alert`. */
  kind: string;
  title: string;
  description: string;
}

/** Of a rule or a built-in decoder by its name, or of a user's by its path. */
export function describeDecoder(name: string): Description {
  const rule = RULE_TYPES.get(name);
  return rule ? { kind: rule.role, title: name, description: rule.description } : describeModule(loadModule(name));
}

function describeModule(module: DecoderModule): Description {
  if (isKernel(module)) {
    const { title = module.entry, description = '' } = manifestOf(module);
    return { kind: 'kernel', title, description };
  }
  const { NAME = module.entry, DESCRIPTION = '' } = entryScript(module).header;
  return { kind: 'script', title: NAME, description: DESCRIPTION.replace(/\s+/g, ' ') };
}
