/// <reference path="./.sst/platform/config.d.ts" />

// SST allows no top-level imports here. docs/deploy.md tells how to use this file.
export default $config({
  app: () => ({ name: "lambda-bench", home: "aws", removal: "remove" }),
  async run() {
    const { prepare } = await import("./infra/prepare.ts");
    const { createTables } = await import("./infra/tables.ts");
    const { createFunction } = await import("./infra/function.ts");
    const { createDevPane } = await import("./infra/dev-pane.ts");

    const functions = await prepare();
    const { results, scratch } = createTables();
    for (const planned of functions) createFunction(planned, scratch);
    if ($dev) createDevPane();

    return {
      functions: functions.length,
      resultsTable: results.name,
      measureWith: `npm start -- run ${$dev ? "--live " : ""}--stage ${$app.stage}`,
    };
  },
});
