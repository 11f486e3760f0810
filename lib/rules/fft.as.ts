// A mixed-radix Stockham FFT, since a spectrum may have any number of lines.
const MAX_SIZE = 16384;
const COMPLEX = 16;

const samples = memory.data(MAX_SIZE * 8, 16);
const first = memory.data(MAX_SIZE * COMPLEX, 16);
const second = memory.data(MAX_SIZE * COMPLEX, 16);
const twiddles = memory.data(MAX_SIZE * COMPLEX, 16);
let twiddleCount = 0;

/** Where `transform` finds its samples and leaves its magnitudes, as doubles. */
export function buffer(): usize {
  return samples;
}

function prepare(size: i32): void {
  for (let index = 0; index < size; index++) {
    const angle = (-2 * Math.PI * index) / size;
    store<f64>(twiddles + index * COMPLEX, Math.cos(angle));
    store<f64>(twiddles + index * COMPLEX, Math.sin(angle), 8);
  }
  twiddleCount = size;
}

/** Joins `radix` interleaved transforms of length `done` into one, everywhere. */
function pass(from: usize, to: usize, size: i32, done: i32, radix: i32): void {
  const length = done * radix;
  const stride = size / length;
  for (let line = 0; line < length; line++) {
    for (let offset = 0; offset < stride; offset++) {
      let real: f64 = 0;
      let imaginary: f64 = 0;
      for (let part = 0; part < radix; part++) {
        const value = from + (((line % done) * radix + part) * stride + offset) * COMPLEX;
        const twiddle = twiddles + ((line * part) % length) * stride * COMPLEX;
        real += load<f64>(value) * load<f64>(twiddle) - load<f64>(value, 8) * load<f64>(twiddle, 8);
        imaginary += load<f64>(value) * load<f64>(twiddle, 8) + load<f64>(value, 8) * load<f64>(twiddle);
      }
      store<f64>(to + (line * stride + offset) * COMPLEX, real);
      store<f64>(to + (line * stride + offset) * COMPLEX, imaginary, 8);
    }
  }
}

export function transform(size: i32): void {
  if (size != twiddleCount) prepare(size);
  let from = first;
  for (let index = 0; index < size; index++) {
    store<f64>(from + index * COMPLEX, load<f64>(samples + index * 8));
    store<f64>(from + index * COMPLEX, 0, 8);
  }
  for (let done = 1, radix = 2; done < size; done *= radix) {
    while ((size / done) % radix != 0) radix++;
    const to = from == first ? second : first;
    pass(from, to, size, done, radix);
    from = to;
  }
  for (let line = 0; line < size / 2; line++)
    store<f64>(samples + line * 8, Math.hypot(load<f64>(from + line * COMPLEX), load<f64>(from + line * COMPLEX, 8)));
}
