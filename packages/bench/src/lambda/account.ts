import { GetAccountSettingsCommand } from "@aws-sdk/client-lambda";
import { GetCallerIdentityCommand, STSClient } from "@aws-sdk/client-sts";
import { InputError } from "../errors.ts";
import type { AwsOptions } from "../plan/options.ts";
import { LambdaApi } from "./api.ts";
import { explainAwsError, failedAs } from "./aws-errors.ts";
import { type Connection, clientConfig } from "./clients.ts";
import { PATIENCE, type Patience } from "./patience.ts";

/** What a new account has, and so what we assume when we may not ask. */
const SMALLEST_CONCURRENCY = 10;
/** The rest is left to the account's other functions. */
const OUR_SHARE = 0.8;

export interface Account {
  api: LambdaApi;
  connection: Connection & { region: string };
  id: string | null;
  /** A loopback endpoint is not AWS, however well it answers. */
  target: "aws" | "local";
  /** How many invocations we may have in flight. */
  concurrency: number;
}

/** The options, with the region that the flags, the variables or the profile give. */
export async function resolveRegion({
  region,
  profile,
}: AwsOptions): Promise<Connection & { region: string }> {
  const wanted = region || process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION;
  try {
    return {
      region: await new STSClient(clientConfig({ region: wanted, profile })).config.region(),
      profile,
    };
  } catch {
    throw new InputError(
      wanted
        ? `"${wanted}" is not the name of an AWS region. Use one such as --region us-east-1.`
        : 'No AWS region is set. Add --region us-east-1 (or yours), or run "aws configure set region us-east-1".',
    );
  }
}

async function accountId(connection: Connection, patience: Patience): Promise<string | null> {
  const client = new STSClient(clientConfig(connection, patience.callMs));
  try {
    return (await client.send(new GetCallerIdentityCommand({}))).Account ?? null;
  } catch (cause) {
    const error = explainAwsError(cause, { action: "sts:GetCallerIdentity", connection });
    if (failedAs(error, "no-credentials", "expired", "bad-credentials")) throw error;
    // A private network may reach Lambda and not STS.
    return null;
  } finally {
    client.destroy();
  }
}

async function accountConcurrency(api: LambdaApi): Promise<number> {
  try {
    const { AccountLimit: limit } = await api.send(new GetAccountSettingsCommand({}));
    return limit?.UnreservedConcurrentExecutions ?? limit?.ConcurrentExecutions ?? SMALLEST_CONCURRENCY;
  } catch (error) {
    if (failedAs(error, "no-credentials", "expired", "bad-credentials", "unreachable")) throw error;
    return SMALLEST_CONCURRENCY;
  }
}

/** Checks the region and the credentials, and learns the account's limits. It changes nothing. */
export async function openAccount(options: AwsOptions, patience: Patience = PATIENCE): Promise<Account> {
  const connection = await resolveRegion(options);
  // Somebody is waiting at the prompt, and nothing is lost by failing early.
  const firstContact = new LambdaApi(connection, { ...patience, attempts: 4 });
  const [id, limit] = await Promise.all([accountId(connection, patience), accountConcurrency(firstContact)]);
  firstContact.close();
  const loopback = /^(localhost|.*\.localhost|127(\.\d+){3}|0\.0\.0\.0|\[?::1]?)$/.test(
    firstContact.hostname ?? "",
  );
  return {
    api: new LambdaApi(connection, patience),
    connection,
    id,
    target: loopback ? "local" : "aws",
    concurrency: Math.max(1, Math.floor(limit * OUR_SHARE)),
  };
}
