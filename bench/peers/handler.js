// The Node peer: it verifies the token and makes an authorization's two calls. Its own loop stands for the runtime's.

import http from "node:http";
import https from "node:https";
import { json } from "node:stream/consumers";

import { BatchGetItemCommand, DynamoDBClient, TransactWriteItemsCommand } from "@aws-sdk/client-dynamodb";
import { createLocalJWKSet, jwtVerify } from "jose";

const [TableName, ACCOUNT] = ["MainTable", "501#account#1000001"];
const { TOKEN_KEYS_URL, TOKEN_ISSUER, TOKEN_AUDIENCE, AWS_LAMBDA_RUNTIME_API } = process.env;
/** @type {any[]} */
const NEW_ITEMS = JSON.parse(String(process.env.NEW_ITEMS));
const dynamodb = new DynamoDBClient();

/** @type {(pk: string, sk: string) => Record<string, { S: string }>} */
const key = (pk, sk) => ({ pk: { S: pk }, sk: { S: sk } });

/**
 * `fetch` would cost the cold start more.
 * @type {(url: string, body?: string) => Promise<http.IncomingMessage>}
 */
const request = (url, body) =>
  new Promise((resolve, reject) =>
    (url.startsWith("https:") ? https : http)
      .request(url, { method: body ? "POST" : "GET" }, resolve)
      .on("error", reject)
      .end(body),
  );

/** @type {(event: any, keys: ReturnType<typeof createLocalJWKSet>) => Promise<object>} */
const handle = async (event, keys) => {
  await jwtVerify(event.headers.authorization.slice("Bearer ".length), keys, { issuer: TOKEN_ISSUER, audience: TOKEN_AUDIENCE });
  const name = JSON.parse(event.body).sellerAuthorizationTransactionId;

  const Keys = [key("501#ledger", "ledger"), key(ACCOUNT, "account"), key(name, "authorization"), key(name, "request")];
  const found = await dynamodb.send(new BatchGetItemCommand({ RequestItems: { [TableName]: { Keys, ConsistentRead: true } } }));
  const Item = found.Responses?.[TableName].find((item) => item.pk.S === ACCOUNT);
  if (!Item) throw new Error("no account");
  const puts = [
    { Item, ConditionExpression: "ver = :seen", ExpressionAttributeValues: { ":seen": Item.ver } },
    ...NEW_ITEMS.map((Item) => ({ Item, ConditionExpression: "attribute_not_exists(pk)" })),
  ];
  await dynamodb.send(new TransactWriteItemsCommand({ TransactItems: puts.map((put) => ({ Put: { TableName, ...put } })) }));
  return { statusCode: 201, body: JSON.stringify({ authorizationId: name }) };
};

async function serve() {
  const keys = createLocalJWKSet(/** @type {any} */ (await json(await request(String(TOKEN_KEYS_URL)))));
  const base = `http://${AWS_LAMBDA_RUNTIME_API}/2018-06-01/runtime/invocation`;
  for (;;) {
    const invocation = await request(`${base}/next`);
    const answer = JSON.stringify(await handle(await json(invocation), keys));
    await json(await request(`${base}/${invocation.headers["lambda-runtime-aws-request-id"]}/response`, answer));
  }
}

serve();
