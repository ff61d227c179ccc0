const FIRST_SLOTS = 256;
const MOST_PROBES = 64;
const mix = (hash: number, word: number): number => Math.imul(hash ^ (hash >>> 15), 0x9e3779b1 | 0) ^ word;
const encoder = new TextEncoder();

/**
 * The keys of an object that is being skipped, kept as hashes so that no strings are made. Two keys with one
 * hash count as a repeat. That only sends the text to the plain reader, which compares the keys themselves.
 */
export class SeenKeys {
  /** Pairs of a stamp and a hash. A slot with an older stamp is free, so clearing costs nothing. */
  private slots: Int32Array = new Int32Array(2 * FIRST_SLOTS);
  private stamp: number = 0;
  private size: number = 0;

  clear(): this {
    if (++this.stamp === 0x3fffffff) {
      this.slots.fill(0);
      this.stamp = 1;
    }
    this.size = 0;
    return this;
  }

  /** False if the key may have been seen. Reads up to four bytes past `end`. */
  add(view: DataView, start: number, end: number): boolean {
    const length = end - start;
    let hash = view.getInt32(start, true);
    if (length < 4) hash &= (1 << (length << 3)) - 1;
    else
      hash = mix(
        mix(mix(hash, length), view.getInt32(start + ((length - 4) >> 1), true)),
        view.getInt32(end - 4, true),
      );
    // Those three words cover a key of up to 12 bytes.
    if (length > 12)
      for (let position = start + 4; position < end - 4; position += 4)
        hash = mix(hash, view.getInt32(position, true));
    return this.insert(hash) && (++this.size * 4 <= this.slots.length || this.grow());
  }

  addText(key: string): boolean {
    const bytes = encoder.encode(`${key}\0\0\0\0`);
    return this.add(new DataView(bytes.buffer, bytes.byteOffset), 0, bytes.length - 4);
  }

  private insert(hash: number): boolean {
    const { slots, stamp } = this;
    const mask = slots.length - 2;
    let slot = Math.imul(hash, 0x85ebca6b | 0) >>> Math.clz32(mask);
    for (let probes = 0; probes < MOST_PROBES; probes++, slot += 2) {
      slot &= mask;
      if (slots[slot] !== stamp) {
        slots[slot] = stamp;
        slots[slot + 1] = hash;
        return true;
      }
      if (slots[slot + 1] === hash) return false;
    }
    return false;
  }

  private grow(): boolean {
    const old = this.slots;
    this.slots = new Int32Array(old.length * 4);
    return old.every(
      (stamp, slot) => slot % 2 === 1 || stamp !== this.stamp || this.insert(old[slot + 1] ?? 0),
    );
  }
}
