"""The Python peer: it verifies the token and makes an authorization's two calls. Its own loop stands for the runtime's."""

import http.client
import json
import os
from typing import Any

import boto3
import jwt

TABLE, ACCOUNT = "MainTable", "501#account#1000001"
NEW_ITEMS = json.loads(os.environ["NEW_ITEMS"])
dynamodb = boto3.client("dynamodb")
issuer_keys = jwt.PyJWKClient(os.environ["TOKEN_KEYS_URL"], cache_keys=True)


def key(partition: str, sort: str) -> dict[str, Any]:
    return {"pk": {"S": partition}, "sk": {"S": sort}}


def handle(event: Any) -> dict[str, Any]:
    token = event["headers"]["authorization"].removeprefix("Bearer ")
    signer = issuer_keys.get_signing_key_from_jwt(token)
    jwt.decode(token, signer.key, ["RS256"], audience=os.environ["TOKEN_AUDIENCE"], issuer=os.environ["TOKEN_ISSUER"])
    name = json.loads(event["body"])["sellerAuthorizationTransactionId"]

    keys = [key("501#ledger", "ledger"), key(ACCOUNT, "account"), key(name, "authorization"), key(name, "request")]
    found = dynamodb.batch_get_item(RequestItems={TABLE: {"Keys": keys, "ConsistentRead": True}})["Responses"][TABLE]
    account = next(item for item in found if item["pk"]["S"] == ACCOUNT)
    puts = [{"Item": account, "ConditionExpression": "ver = :seen", "ExpressionAttributeValues": {":seen": account["ver"]}}]
    puts += [{"Item": item, "ConditionExpression": "attribute_not_exists(pk)"} for item in NEW_ITEMS]
    dynamodb.transact_write_items(TransactItems=[{"Put": {"TableName": TABLE, **put}} for put in puts])
    return {"statusCode": 201, "body": json.dumps({"authorizationId": name})}


runtime = http.client.HTTPConnection(os.environ["AWS_LAMBDA_RUNTIME_API"])
while True:
    runtime.request("GET", "/2018-06-01/runtime/invocation/next")
    invocation = runtime.getresponse()
    answer = json.dumps(handle(json.load(invocation))).encode()
    runtime.request("POST", f"/2018-06-01/runtime/invocation/{invocation.headers['Lambda-Runtime-Aws-Request-Id']}/response", answer)
    runtime.getresponse().read()
