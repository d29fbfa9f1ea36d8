import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { unzipSync, zipSync } from "fflate";
import { ApiError, invalidParameter } from "./api/api-error.ts";
import { unreadableZip } from "./api/configuration.ts";

const LARGEST_UNZIPPED_BYTES = 262_144_000;
const POINTER = ".lambda-bench-folder.json";
/** Read-only, as on Lambda. Any file may be a program, since a zip's own modes are not read. */
const FILE_MODE = 0o555;

/** A package that names a folder on this machine, which then runs in place however large it is. */
export function packageFor(folder: string, contentHash: string): Uint8Array {
  const pointer = Buffer.from(JSON.stringify({ folder: resolve(folder), contentHash }));
  return zipSync({ [POINTER]: pointer }, { mtime: "2020-01-02" });
}

function entriesOf(zip: Buffer): Record<string, Uint8Array> {
  let bytes = 0;
  try {
    return unzipSync(zip, {
      filter({ originalSize, size }): boolean {
        bytes += Math.max(originalSize, size);
        if (bytes <= LARGEST_UNZIPPED_BYTES) return true;
        throw invalidParameter(`Unzipped size must be smaller than ${LARGEST_UNZIPPED_BYTES} bytes`);
      },
    });
  } catch (error) {
    throw error instanceof ApiError ? error : unreadableZip();
  }
}

/** Unpacks into `folder`, and gives the folder that holds the code. No links are made, so none can lead out. */
export function unpack(zip: Buffer, folder: string): string {
  const entries = entriesOf(zip);
  const pointer = entries[POINTER];
  if (pointer) return JSON.parse(Buffer.from(pointer).toString()).folder;
  const files = Object.entries(entries).filter(([name]) => !name.endsWith("/"));
  const outside = files.find(([name]) => !resolve(folder, name).startsWith(folder + sep));
  if (outside)
    throw invalidParameter(`The zip's entry ${JSON.stringify(outside[0])} lies outside its folder.`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const [name, content] of files) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content, { mode: FILE_MODE });
  }
  return folder;
}
