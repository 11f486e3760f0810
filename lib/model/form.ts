/** The one description of options. Scripts and kernels both give it; validation and help text come from it. */
export interface Form {
  /** More than one page makes a wizard. */
  pages: FormNode[][];
}

export type FormNode = Field | Label | Separator | Tab;
export type Field =
  | ChannelField
  | TextField
  | CheckboxField
  | ChoiceField
  | NumberField
  | BaudField
  | FileField
  | HiddenField
  | ContainersField;

/** A channel's index, a choice's index, or the number, truth value or text itself. */
export type FormValue = number | boolean | string | undefined;

/** Options as the user typed them, by field id. */
export type Options = Readonly<Record<string, string>>;

interface Named {
  id: string;
  caption: string;
  disabled?: boolean;
}

export interface ChannelField extends Named {
  kind: 'channel';
  /** The name that the form offers to give the chosen channel. */
  rename?: string;
  /** Other channel names that suit this role, tried when the user has chosen no channel at all. */
  aliases?: string[];
  default?: number;
  /** What happens when no channel is chosen and none has the role's name. Left out, that is an error. */
  otherwise?: 'none' | 'next-unused';
}

export interface TextField extends Named {
  kind: 'text';
  default: string;
  isColor?: boolean;
}

export interface CheckboxField extends Named {
  kind: 'checkbox';
  default: boolean;
}

export interface ChoiceField extends Named {
  kind: 'choice';
  choices: string[];
  default: number;
  /** Whether an entry may also be given by its position. */
  byIndex?: boolean;
}

export interface NumberField extends Named {
  kind: 'number';
  min: number;
  max: number;
  /** Left out, the decoder chooses. */
  default?: number;
  unit?: string;
  integer?: boolean;
}

/** A bit rate, or `auto` to have it measured. */
export interface BaudField extends Named {
  kind: 'baud';
  default: number;
}

export interface FileField extends Named {
  kind: 'file';
  mode: 'load' | 'save' | 'directory';
  filter: string;
}

export interface HiddenField {
  kind: 'hidden';
  id: string;
  default: FormValue;
}

/** Alternatives with fields of their own. The value is the index of the chosen one. */
export interface ContainersField extends Named {
  kind: 'containers';
  containers: { caption: string; children: FormNode[] }[];
  default: number;
}

export interface Label {
  kind: 'label';
  text: string;
  buttons?: { id: string; caption: string }[];
}

export interface Separator {
  kind: 'separator';
  title: string;
}

export interface Tab {
  kind: 'tab';
  caption: string;
  expanded: boolean;
  children: FormNode[];
}

/** Every field of a form, in drawing order, whatever it is nested in. */
export function fieldsOf(form: Form): Field[] {
  const flatten = (node: FormNode): Field[] => {
    if (node.kind === 'label' || node.kind === 'separator') return [];
    if (node.kind === 'tab') return node.children.flatMap(flatten);
    if (node.kind !== 'containers') return [node];
    return [node, ...node.containers.flatMap(({ children }) => children.flatMap(flatten))];
  };
  return form.pages.flat().flatMap(flatten);
}

export function choicesOf(field: ChoiceField | ContainersField): string[] {
  return field.kind === 'choice' ? field.choices : field.containers.map(({ caption }) => caption);
}
