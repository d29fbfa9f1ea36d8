import { expect, test } from "vitest";
import { checkCompleteness } from "../../src/doctor/functions.ts";
import { LOCAL_ACCOUNT } from "../../src/local/connection.ts";
import { findLocalSite } from "../../src/plan/local-site.ts";
import { selectFunctions } from "../../src/plan/select.ts";
import { siteInAccount } from "../../src/plan/stage-site.ts";

test("nobody is told to deploy the stage of `lambda-bench local` with SST", async () => {
  const account = { id: LOCAL_ACCOUNT, connection: {}, api: { send: async () => ({}) } };
  const { functions, ...here } = await findLocalSite({});
  const site = { ...here, stage: "local", account, functions: functions.slice(0, 1), missing: [] };
  expect(selectFunctions(site, {}).notices).toEqual([]);
  expect(() => selectFunctions(site, { runtimes: ["rust"] })).toThrow(/start "lambda-bench local"/);
  expect(JSON.stringify(checkCompleteness(site, "local"))).not.toContain("sst");
  await expect(siteInAccount(account, "local")).rejects.toThrow(/wait for "Ready"/);
});
