/**
 * Turns UTF-16 into UTF-8, in chunks cut anywhere. Damage is passed on as bytes that UTF-8 forbids, never
 * as U+FFFD, so that the scanner can say where it is.
 */
export class Utf16Transcoder {
  private oddByte: number = -1;
  private highSurrogate: number = 0;
  private output: Uint8Array = new Uint8Array(0);
  private length: number = 0;

  constructor(private readonly littleEndian: boolean = true) {}

  fromBytes(chunk: Uint8Array, isLast: boolean): Uint8Array {
    this.start((chunk.length >> 1) + 1);
    for (const byte of chunk) {
      if (this.oddByte < 0) {
        this.oddByte = byte;
      } else {
        this.unit(this.littleEndian ? (byte << 8) | this.oddByte : (this.oddByte << 8) | byte);
        this.oddByte = -1;
      }
    }
    return this.finish(isLast);
  }

  fromString(chunk: string, isLast: boolean): Uint8Array {
    this.start(chunk.length);
    for (let index = 0; index < chunk.length; index++) this.unit(chunk.charCodeAt(index));
    return this.finish(isLast);
  }

  private start(units: number): void {
    this.output = new Uint8Array(units * 3 + 4);
    this.length = 0;
  }

  private finish(isLast: boolean): Uint8Array {
    if (isLast && this.highSurrogate !== 0) this.write(this.highSurrogate);
    if (isLast && this.oddByte >= 0) this.output[this.length++] = 0xff;
    return this.output.subarray(0, this.length);
  }

  private unit(unit: number): void {
    const high = this.highSurrogate;
    this.highSurrogate = 0;
    if (high !== 0 && unit >> 10 === 0x37) {
      this.write(0x10000 + ((high & 0x3ff) << 10) + (unit & 0x3ff));
      return;
    }
    if (high !== 0) this.write(high);
    if (unit >> 10 === 0x36) this.highSurrogate = unit;
    else this.write(unit);
  }

  private write(point: number): void {
    const following = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    this.output[this.length++] = following === 0 ? point : (0xff80 >> following) | (point >> (6 * following));
    for (let left = following - 1; left >= 0; left--)
      this.output[this.length++] = 0x80 | ((point >> (6 * left)) & 0x3f);
  }
}
