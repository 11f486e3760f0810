import { Dialog } from './dialog.ts';

test('a long run keeps a bounded history, with its count and its one spike', () => {
  const dialog = new Dialog();
  for (let index = 0; index < 100_000; index++)
    dialog.take({ data: [{ title: 'x', unit: '', value: index === 777 ? 9 : 1 }] });
  const [{ history }] = dialog.display.channels;
  expect(history.length).toBeLessThanOrEqual(600);
  expect(history.reduce((sum, [, count]) => sum + count, 0)).toBe(100_000);
  expect(history.filter(([, , , , max]) => max === 9)).toHaveLength(1);
});

test('what a call leaves out stays, and data of no shape is refused', () => {
  const dialog = new Dialog();
  dialog.take({ message: 'Warming up', fraction: 7 });
  dialog.take({
    data: [
      {
        title: 'Map',
        unit: '',
        value: [
          [1, 2],
          [3, 4],
        ],
      },
    ],
  });
  expect(dialog.display).toMatchObject({
    message: 'Warming up',
    fraction: 1,
    channels: [{ values: [1, 2, 3, 4], rows: 2 }],
  });
  for (const value of [[[1], [2, 3]], [NaN], 'text', undefined])
    expect(() => dialog.take({ data: [{ title: 'Odd', value }] })).toThrow(/"Odd" must be a number/);
});
