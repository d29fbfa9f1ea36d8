import { CreateTableCommand, DynamoDBClient, waitUntilTableExists } from "@aws-sdk/client-dynamodb";
import { resultsTableName } from "@lambda-bench/workloads/names";
import { RESULTS_TABLE } from "@lambda-bench/workloads/tables";

/** Makes a stage's results table, or another with the same keys, on a server on loopback. */
export async function createResultsTable(connection, stage, TableName = resultsTableName(stage)) {
  const client = new DynamoDBClient(connection);
  const keys = { HASH: RESULTS_TABLE.hashKey, RANGE: RESULTS_TABLE.rangeKey };
  await client.send(
    new CreateTableCommand({
      TableName,
      BillingMode: "PAY_PER_REQUEST",
      KeySchema: Object.entries(keys).map(([KeyType, AttributeName]) => ({ AttributeName, KeyType })),
      AttributeDefinitions: Object.values(keys).map((AttributeName) => ({
        AttributeName,
        AttributeType: "S",
      })),
    }),
  );
  await waitUntilTableExists({ client, minDelay: 0.01, maxDelay: 0.05, maxWaitTime: 60 }, { TableName });
  client.destroy();
}
