import type { Language } from "@lambda-bench/workloads/catalogue";
import { findLocalRuntimes } from "@lambda-bench/workloads/toolchains";
import { howToLeaveOut } from "./matrix.ts";

export async function requireToolchain(language: Language): Promise<void> {
  const missing = (await findLocalRuntimes()).missing.find((one) => one.language === language);
  if (missing)
    throw new Error(
      `The ${language} functions need their toolchain. ${missing.remedy} ${howToLeaveOut(language)}`,
    );
}
