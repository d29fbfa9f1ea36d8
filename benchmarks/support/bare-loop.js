// The least that any tool must do: invoke each function through the SDK, and ask for the log's tail.
import { InvokeCommand, LambdaClient } from "@aws-sdk/client-lambda";

const [times, ...names] = process.argv.slice(2);
const client = new LambdaClient({});
await Promise.all(
  names.map(async (FunctionName) => {
    for (let done = 0; done < Number(times); done++) {
      await client.send(
        new InvokeCommand({ FunctionName, Payload: '{"iterations":500000}', LogType: "Tail" }),
      );
    }
  }),
);
client.destroy();
