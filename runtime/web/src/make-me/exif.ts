// A JPEG's 35 mm focal length, which is all of its EXIF that is passed on (CIPA DC-008, sections 4.5 and 4.6).

const START_OF_IMAGE = 0xffd8;
const APP1 = 0xffe1;
/** "Exif" */
const EXIF_NAME = 0x45786966;
const BIG_ENDIAN = 0x4d4d;
const EXIF_DIRECTORY = 0x8769;
const FOCAL_LENGTH_35MM = 0xa405;
const SHORT = 3;
const LONG = 4;
const ENTRY_BYTES = 12;
/** An APP1 segment is at most half this, and comes first or nearly so. */
const HEAD_BYTES = 128 * 1024;

/** In millimetres; nothing if the file does not say. */
export async function focalLengthOf(file: Blob): Promise<number | undefined> {
  const jpeg = new DataView(await file.slice(0, HEAD_BYTES).arrayBuffer());
  try {
    if (jpeg.getUint16(0) !== START_OF_IMAGE) return undefined;
    let at = 2;
    while (jpeg.getUint16(at) !== APP1 || jpeg.getUint32(at + 4) !== EXIF_NAME) at += 2 + jpeg.getUint16(at + 2);
    return focalLengthIn(new DataView(jpeg.buffer, at + 10));
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function focalLengthIn(tiff: DataView): number | undefined {
  const isLittle = tiff.getUint16(0) !== BIG_ENDIAN;
  const placeOfValue = (directory: number, tag: number): number | undefined => {
    for (let entry = 0; entry < tiff.getUint16(directory, isLittle); entry++) {
      const at = directory + 2 + ENTRY_BYTES * entry;
      if (tiff.getUint16(at, isLittle) === tag) return at + 8;
    }
    return undefined;
  };
  const pointer = placeOfValue(tiff.getUint32(4, isLittle), EXIF_DIRECTORY);
  const value = pointer && placeOfValue(tiff.getUint32(pointer, isLittle), FOCAL_LENGTH_35MM);
  return (value && tiff.getUint16(value, isLittle)) || undefined;
}

export function withFocalLength(jpeg: Blob, millimetres: number): Blob {
  // In 16-bit words: the offsets are of bytes, from the start of the header.
  const header = [BIG_ENDIAN, 42, 0, 8];
  const mainDirectory = [1, EXIF_DIRECTORY, LONG, 0, 1, 0, 26, 0, 0];
  const exifDirectory = [1, FOCAL_LENGTH_35MM, SHORT, 0, 1, millimetres, 0, 0, 0];
  const contents = [EXIF_NAME >> 16, EXIF_NAME & 0xffff, 0, ...header, ...mainDirectory, ...exifDirectory];
  const words = [START_OF_IMAGE, APP1, 2 * (1 + contents.length), ...contents];
  const head = Uint8Array.from(words.flatMap((word) => [word >> 8, word & 0xff]));
  return new Blob([head, jpeg.slice(2)], { type: jpeg.type });
}
