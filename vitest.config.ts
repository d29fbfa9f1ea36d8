import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["{packages/*,infra,.}/test/**/*.test.{ts,tsx}"],
    globalSetup: ["test-support/build-first.ts"],
    setupFiles: ["test-support/no-aws.ts"],
    // Most tests drive real processes, and none asserts on speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
