import { Ajv, type ErrorObject } from 'ajv';
import { isMap, isNode, LineCounter, parseDocument } from 'yaml';
import { readSmallText } from '../capture/text/lines.ts';
import { listOf, messageOf, TaplineError } from '../model/errors.ts';

type Place = (string | number)[];

/** A YAML file that has passed a JSON Schema, and can put a line number to any later complaint. */
export class YamlFile<Content> {
  readonly content: Content;
  private readonly lines = new LineCounter();
  private readonly document: ReturnType<typeof parseDocument>;

  constructor(
    private readonly path: string,
    schema: object,
  ) {
    this.document = parseDocument(readSmallText(path).replace(/\r*\n|\r/g, '\n'), {
      lineCounter: this.lines,
      prettyErrors: false,
      merge: true,
      logLevel: 'error',
    });
    const [syntax] = this.document.errors;
    if (syntax) throw this.mistake(syntax.pos[0], `${syntax.message.replace(/\.$/, '')}.`);
    this.content = this.at([], () => this.document.toJS() ?? {});
    const validate = new Ajv({ verbose: true, allowUnionTypes: true }).compile(schema);
    if (!validate(this.content)) throw this.violation(validate.errors![0]);
  }

  /** Runs a check of the value at a place, and says where if it throws. */
  at<Result>(place: Place, check: () => Result): Result {
    try {
      return check();
    } catch (error) {
      throw this.mistake(this.offsetOf(place), messageOf(error));
    }
  }

  /** Such as `fleet.yaml:12`. */
  where(place: Place): string {
    return `${this.path}:${this.lines.linePos(this.offsetOf(place)).line}`;
  }

  private violation({ instancePath, keyword, params, message, parentSchema }: ErrorObject): Error {
    const place = instancePath
      .split('/')
      .slice(1)
      .map((part) => part.replaceAll('~1', '/').replaceAll('~0', '~'));
    const what = place.join('.') || 'the file';
    if (keyword === 'additionalProperties') {
      const key: string = params.additionalProperty;
      return this.mistake(
        this.offsetOf([...place, key]),
        `${what} has no key "${key}". Choose from: ${listOf(Object.keys(parentSchema!.properties))}.`,
      );
    }
    const kinds: Record<string, string> = {
      object: 'a mapping of keys to values',
      array: 'a list',
      string: 'text',
      number: 'a number',
      integer: 'a whole number',
      boolean: 'true or false',
    };
    const problems: Record<string, () => string> = {
      type: () =>
        `must be ${[params.type]
          .flat()
          .map((type) => kinds[type])
          .join(' or ')}`,
      enum: () => `must be one of ${listOf(params.allowedValues)}`,
      const: () => `must be ${params.allowedValue}`,
      required: () => `needs a "${params.missingProperty}"`,
    };
    return this.mistake(this.offsetOf(place), `${what} ${problems[keyword]?.() ?? message}.`);
  }

  /** Of the key or element at a place; or, behind an alias, of the nearest one above it. */
  private offsetOf(place: Place): number {
    if (place.length === 0) return 0;
    const parent = this.document.getIn(place.slice(0, -1), true);
    const node = isMap(parent)
      ? parent.items.find(({ key }) => String(key) === String(place.at(-1)))?.key
      : this.document.getIn(place, true);
    return (isNode(node) ? node.range?.[0] : undefined) ?? this.offsetOf(place.slice(0, -1));
  }

  private mistake(offset: number, problem: string): Error {
    return new TaplineError(`${this.path}:${this.lines.linePos(offset).line}: ${problem}`);
  }
}
