import { execFile } from "node:child_process";
import { existsSync, readdirSync, realpathSync } from "node:fs";
import { basename, delimiter, join, resolve } from "node:path";
import { promisify } from "node:util";
import { LANGUAGES, type Language, RUNTIMES, type Runtime } from "./catalogue.ts";

export interface LocalRuntime {
  runtime: Runtime;
  version: string;
  /** The interpreter itself, never a shim. Null for Rust, whose artifact is the executable. */
  executable: string | null;
}

export interface LocalRuntimes {
  /** The first of each language is its default. */
  available: LocalRuntime[];
  missing: { language: Language; remedy: string }[];
}

/** Rust's is the `rust-version` of rust/Cargo.toml. */
export const OLDEST_VERSIONS = { node: "20.19", python: "3.10", rust: "1.94.1" } as const;
/** Where rustc is asked about itself. A rust-toolchain.toml in the working folder does not apply to our builds. */
export const RUSTC_FOLDER = "/";
const PROBE_TIMEOUT_MS = 20_000;

export const REMEDIES: Record<Language, string> = {
  node: `Install Node.js ${OLDEST_VERSIONS.node} or later from https://nodejs.org.`,
  python: `Install Python ${OLDEST_VERSIONS.python} or later from https://www.python.org/downloads/.`,
  rust: `Install Rust ${OLDEST_VERSIONS.rust} or later from https://rustup.rs, or run "rustup update".`,
};

export async function findLocalRuntimes(): Promise<LocalRuntimes> {
  const [nodes, pythons, rust] = await Promise.all([findNodes(), findPythons(), findRust()]);
  const lacksBuilder = rust.length > 0 && pythons.length === 0 && !hasOwnCargoLambda();
  const remedies = lacksBuilder
    ? {
        ...REMEDIES,
        rust: "Install Python, which fetches cargo-lambda and Zig, or put those two on the PATH.",
      }
    : REMEDIES;
  const available = [...nodes, ...pythons, ...(lacksBuilder ? [] : rust)];
  const missing = LANGUAGES.filter(
    (language) => !available.some(({ runtime }) => runtime.language === language),
  );
  return { available, missing: missing.map((language) => ({ language, remedy: remedies[language] })) };
}

export function hasOwnCargoLambda(): boolean {
  return onPath("cargo-lambda").length > 0 && onPath("zig").length > 0;
}

async function findNodes(): Promise<LocalRuntime[]> {
  const own = realpathSync(process.execPath);
  const others = onPath("node").filter((path) => realpathSync(path) !== own);
  const answers = await Promise.all(
    others.map((path) => outputOf(path, ["-p", "process.versions.node + ' ' + process.execPath"])),
  );
  return interpreters(
    "node",
    [`${process.versions.node} ${own}`, ...answers],
    ([major]) => `nodejs${major}.x`,
  );
}

export async function findPythons(): Promise<LocalRuntime[]> {
  const versioned = pathFolders()
    .flatMap((folder) => (basename(folder) === "shims" ? foldersBehindShims(folder) : [folder]))
    .flatMap((folder) =>
      namesIn(folder)
        .filter((name) => /^python3\.\d\d$/.test(name))
        .map((name) => join(folder, name)),
    );
  const candidates = [
    ...onPath("python3").slice(0, 1),
    ...versioned.filter(existsSync).map((path) => realpathSync(path)),
  ];
  const script = "import sys; print('%d.%d.%d' % sys.version_info[:3], sys.executable)";
  const answers = await Promise.all(
    [...new Set(candidates)].map((path) => outputOf(path, ["-I", "-S", "-c", script])),
  );
  return interpreters("python", answers, ([major, minor]) => `python${major}.${minor}`);
}

/** A shim runs only the selected versions, and fails slowly for the rest. pyenv, asdf and mise keep them all here. */
function foldersBehindShims(shims: string): string[] {
  return ["../versions", "../installs/python"].flatMap((place) =>
    namesIn(join(shims, place)).map((version) => join(shims, place, version, "bin")),
  );
}

async function findRust(): Promise<LocalRuntime[]> {
  if (onPath("cargo").length === 0) return [];
  const version = /^rustc (\S+)/.exec(await outputOf("rustc", ["--version"], RUSTC_FOLDER))?.[1];
  if (!version || compareVersions(version, OLDEST_VERSIONS.rust) < 0) return [];
  return [{ runtime: runtimeNamed("rust", "rust"), version, executable: null }];
}

/** From answers of the form "version path", one for each runtime. The default is the first, the rest are newest first. */
function interpreters(
  language: Language,
  answers: string[],
  idOf: (parts: string[]) => string,
): LocalRuntime[] {
  const found = new Map<string, LocalRuntime>();
  for (const answer of [...answers.slice(0, 1), ...answers.slice(1).sort((a, b) => compareVersions(b, a))]) {
    const [, version, path] = /^(\d+\.\d+\.\d+)\S* (.+)$/.exec(answer) ?? [];
    if (!version || !path || !existsSync(path) || compareVersions(version, OLDEST_VERSIONS[language]) < 0)
      continue;
    const id = idOf(version.split("."));
    if (!found.has(id))
      found.set(id, { runtime: runtimeNamed(id, language), version, executable: realpathSync(path) });
  }
  return [...found.values()];
}

function runtimeNamed(id: string, language: Language): Runtime {
  return RUNTIMES.find((runtime) => runtime.id === id) ?? { id, language };
}

function compareVersions(a: string, b: string): number {
  const partsOf = (version: string): number[] =>
    version.split(".", 3).map((part) => Number.parseInt(part, 10) || 0);
  const [left, right] = [partsOf(a), partsOf(b)];
  return [0, 1, 2].map((index) => (left[index] ?? 0) - (right[index] ?? 0)).find((gap) => gap !== 0) ?? 0;
}

/** Empty when the program does not run. */
async function outputOf(program: string, args: string[], cwd?: string): Promise<string> {
  try {
    return (await promisify(execFile)(program, args, { cwd, timeout: PROBE_TIMEOUT_MS })).stdout.trim();
  } catch {
    return "";
  }
}

function pathFolders(): string[] {
  return [
    ...new Set(
      (process.env.PATH ?? "")
        .split(delimiter)
        .filter(Boolean)
        .map((folder) => resolve(folder)),
    ),
  ];
}

function onPath(name: string): string[] {
  return pathFolders()
    .map((folder) => join(folder, name))
    .filter(existsSync);
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
