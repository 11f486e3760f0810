import type { Fields, FieldValue } from '../../model/records.ts';
import { withPrefix } from '../../model/units.ts';

/** A label shows this many elements of a list; the field has them all. */
const SHOWN_ELEMENTS = 64;
const HEX_BYTES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, '0'));
const ESCAPES: Record<number, string> = { 9: '\\t', 10: '\\n', 13: '\\r' };

/** Undefined where a field is absent or empty, which drops the `[…]` group around it. */
type Part = (fields: Fields) => string | undefined;

/** Compiles a label template. The syntax is in docs/kernels.md. */
export function compileLabel(template: string): (fields: Fields) => string {
  const groups = template
    .split(/(\[[^\]]*\])/)
    .filter(Boolean)
    .map((text): Part => {
      const isOptional = text.startsWith('[');
      const parts = (isOptional ? text.slice(1, -1) : text)
        .split(/(\{[^}]*\})/)
        .filter(Boolean)
        .map(compilePart);
      return (fields) => {
        let joined = '';
        for (const part of parts) {
          const piece = part(fields);
          if (piece === undefined && isOptional) return '';
          joined += piece ?? '';
        }
        return joined;
      };
    });
  return (fields) => {
    let label = '';
    for (const group of groups) label += group(fields);
    return label.trim();
  };
}

function compilePart(text: string): Part {
  const [, name, format, whenTrue, whenFalse] = /^\{(\w+)(?::([\w.]+)|\?([^|]*)\|(.*))?\}$/.exec(text) ?? [];
  if (name === undefined) return () => text;
  if (whenTrue !== undefined) return (fields) => (fields[name] ? whenTrue : whenFalse);
  const formatOne = formatterOf(format);
  return (fields) => {
    const value = fields[name];
    if (typeof value !== 'object') return value === undefined ? undefined : formatOne(value);
    if (value.length === 0) return undefined;
    if (format === 'readable' && value.every(isTextCode))
      return `"${value
        .slice(0, 4 * SHOWN_ELEMENTS)
        .map(showCharacter)
        .join('')}"${value.length > 4 * SHOWN_ELEMENTS ? ' …' : ''}`;
    return value.slice(0, SHOWN_ELEMENTS).map(formatOne).join(' ') + (value.length > SHOWN_ELEMENTS ? ' …' : '');
  };
}

function formatterOf(format = ''): (value: FieldValue) => string | undefined {
  const digits = Math.min(20, Number(format.slice(1)) || 0);
  if (format === 'char') return (value) => (isTextCode(value) ? showCharacter(value) : undefined);
  if (format === 'si') return (value) => withPrefix(Number(value), 4).join(' ');
  if (format.startsWith('.')) return (value) => Number(value).toFixed(digits);
  if (format === 'readable') return formatterOf('x2');
  if (!format.startsWith('x')) return String;
  return (value) => {
    if (typeof value === 'string') return value.replace(/^0x/, '').toUpperCase();
    return (digits === 2 && HEX_BYTES[Number(value)]) || Number(value).toString(16).toUpperCase().padStart(digits, '0');
  };
}

function isTextCode(value: FieldValue): boolean {
  return typeof value === 'number' && ((value >= 32 && value < 127) || value in ESCAPES);
}

function showCharacter(code: FieldValue): string {
  return ESCAPES[Number(code)] ?? String.fromCharCode(Number(code));
}
