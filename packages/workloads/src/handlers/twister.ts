// MT19937. No kept library seeds it by `init_by_array`, which is what makes it agree with Python.
const WORDS = 624;
const SHIFT = 397;

/** Returns a source of the values of Python's `Random(seed).getrandbits(30)`. */
export function randomValues(seed: number): () => number {
  const state = seededState(seed);
  let position = WORDS;
  return () => {
    if (position === WORDS) {
      twist(state);
      position = 0;
    }
    let word = state[position++] as number;
    word ^= word >>> 11;
    word ^= (word << 7) & 0x9d2c5680;
    word ^= (word << 15) & 0xefc60000;
    return (word ^ (word >>> 18)) >>> 2;
  };
}

function twist(state: Int32Array): void {
  for (let index = 0; index < WORDS; index++) {
    const joined =
      ((state[index] as number) & 0x80000000) | ((state[(index + 1) % WORDS] as number) & 0x7fffffff);
    state[index] = (state[(index + SHIFT) % WORDS] as number) ^ (joined >>> 1) ^ (-(joined & 1) & 0x9908b0df);
  }
}

function seededState(seed: number): Int32Array {
  const state = new Int32Array(WORDS);
  const spread = (index: number, factor: number): number => {
    const previous = state[index - 1] as number;
    return Math.imul(previous ^ (previous >>> 30), factor);
  };
  state[0] = 19650218;
  for (let index = 1; index < WORDS; index++) state[index] = spread(index, 1812433253) + index;

  let index = 1;
  const mix = (factor: number, addend: number): void => {
    state[index] = ((state[index] as number) ^ spread(index, factor)) + addend;
    if (++index < WORDS) return;
    state.copyWithin(0, WORDS - 1);
    index = 1;
  };
  for (let step = 0; step < WORDS; step++) mix(1664525, seed);
  for (let step = 1; step < WORDS; step++) mix(1566083941, -index);
  state[0] = 0x80000000;
  return state;
}
