import { sliceBlock } from '../model/block.ts';
import { decode, fieldsOf, ofKind, sensorSignal, valuesOf } from '../../test/support/signals.ts';

test.each([undefined, 1000])(
  'a gap is a record, and its two sides are never joined (blocks of %s)',
  async (blockSamples) => {
    const signal = sensorSignal(4, 0.002);
    // From inside the second answer to the same place in the third, so that the halves would make a whole transfer.
    const blocks = [sliceBlock(signal.block, 0, 2800), sliceBlock(signal.block, 4800, 8000)];
    const records = await decode('sht3x', { ...signal, blocks }, { blockSamples });
    expect(ofKind(records, 'gap')).toMatchObject([{ start: 2800, end: 4800 }]);
    expect(valuesOf(records, 'Humidity')).toEqual([expect.closeTo(40, 2), expect.closeTo(40.03, 2)]);
    expect(fieldsOf(records, 'error')).toEqual([]);
  },
);
