import { axisLabel, axisValue } from '../../model/axis.ts';
import { formatQuantity } from '../../model/units.ts';
import type { Cell, Drawing, Palette, Rect, TextStyle, Widget } from '../../sdk/widget.d.ts';

type Canvas = Drawing['canvas'];

const MAX_TEXT = 400;

/** Cells lie side by side, or on top of each other if that keeps them nearer to their own shape. */
export function cellRects(widget: Widget, count: number, width: number, height: number): Rect[] {
  const isRow = widget.addingCell === 'extends' || width / height > widget.size.width / widget.size.height;
  return Array.from({ length: count }, (_, index) =>
    isRow
      ? { x: (index * width) / count, y: 0, width: width / count, height }
      : { x: 0, y: (index * height) / count, width, height: height / count },
  );
}

function textHelpers(canvas: Canvas, palette: Palette): Pick<Drawing, 'centredText' | 'clippedText'> {
  const setFont = (size: number, bold?: boolean): unknown =>
    (canvas.font = `${bold ? 600 : 400} ${size}px system-ui, sans-serif`);
  function write(text: string, { x, y, width, height }: Rect, color = palette.font, align: TextStyle['align']): void {
    Object.assign(canvas, { fillStyle: color, textAlign: align, textBaseline: 'middle' });
    canvas.fillText(text, x + (align === 'left' ? 0 : align === 'right' ? width : width / 2), y + height / 2);
  }
  return {
    centredText(text, rect, { size = 12, bold, color, align = 'center' } = {}) {
      const wanted = Math.max(1, Math.floor(Math.min(size, rect.height)));
      setFont(wanted, bold);
      // Measured with equal digits, so that the size does not jump with the value.
      const { width } = canvas.measureText(text.replace(/\d/g, '0'));
      if (width > rect.width) setFont(Math.max(1, Math.floor((wanted * rect.width) / width)), bold);
      write(text, rect, color, align);
    },
    clippedText(text, rect, { size = 12, bold, color, align = 'left' } = {}) {
      setFont(size, bold);
      let [shown, length] = [text.slice(0, MAX_TEXT), Math.min(text.length, MAX_TEXT)];
      for (let width; length > 0 && (width = canvas.measureText(shown).width) > rect.width;) {
        length = Math.min(length - 1, Math.floor((length * rect.width) / width));
        shown = length > 0 ? `${text.slice(0, length)}…` : '';
      }
      write(shown, rect, color, align);
    },
  };
}

/** Draws each cell, and returns what they say about themselves. */
export function drawCells(widget: Widget, canvas: Canvas, palette: Palette, cells: Cell[]): string {
  const descriptions: string[] = [];
  const tools = { canvas, palette, axisLabel, axisValue, quantity: formatQuantity, ...textHelpers(canvas, palette) };
  for (const cell of cells) {
    const { x, y, width, height } = cell.rect;
    canvas.save();
    canvas.beginPath();
    canvas.rect(x, y, width, height);
    canvas.clip();
    canvas.beginPath();
    try {
      widget.draw({ ...cell, ...tools, describe: (text) => void descriptions.push(text) });
    } finally {
      canvas.restore();
    }
  }
  return descriptions.join('; ');
}
