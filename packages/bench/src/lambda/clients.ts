import type { AwsOptions } from "../plan/options.ts";

/** Where calls go: AWS as the options and the standard variables say, or our local Lambda. */
export interface Connection extends AwsOptions {
  endpoint?: string;
  credentials?: { accessKeyId: string; secretAccessKey: string };
}
