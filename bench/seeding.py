"""Large data sets, made by copying items that the API has written: going through the API would take an hour."""

import json
from collections.abc import Iterable
from typing import Any

from stack import Api, Stack

# The embedded database wants a signature's form, and checks no more than that.
SIGNED = {
    "Authorization": "AWS4-HMAC-SHA256 Credential=local/20270101/us-east-1/dynamodb/aws4_request, SignedHeaders=host, Signature=0",
    "X-Amz-Date": "20270101T000000Z",
    "Content-Type": "application/x-amz-json-1.0",
}


def dynamodb(stack: Stack, operation: str, request: object) -> Any:
    api = Api(stack.environment()["AWS_ENDPOINT_URL_DYNAMODB"], {**SIGNED, "X-Amz-Target": f"DynamoDB_20120810.{operation}"})
    return api.call("POST", "/", request)


def partition(stack: Stack, name: str) -> list[Any]:
    condition = {"KeyConditionExpression": "pk = :pk", "ExpressionAttributeValues": {":pk": {"S": f"501#{name}"}}}
    return list(dynamodb(stack, "Query", {"TableName": "MainTable", **condition})["Items"])


def store(stack: Stack, items: Iterable[Any]) -> None:
    puts = [{"Put": {"TableName": "MainTable", "Item": item}} for item in items]
    for start in range(0, len(puts), 100):
        dynamodb(stack, "TransactWriteItems", {"TransactItems": puts[start : start + 100]})


def copy_partitions(stack: Stack, count: int, names: Iterable[str]) -> list[int]:
    """Wherever the first account's number stands in them, the copies have the next ones. Returns all the numbers."""
    original, numbers = json.dumps([item for name in names for item in partition(stack, name)]), list(range(1000001, 1000001 + count))
    store(stack, (item for number in numbers[1:] for item in json.loads(original.replace("1000001", str(number)))))
    return numbers


def copy_account(stack: Stack, count: int) -> list[int]:
    """Makes `count` accounts like the first one, and returns their numbers."""
    return copy_partitions(stack, count, ["account#1000001"])


def copy_customer(stack: Stack, count: int, partitions: list[str]) -> None:
    """As above, each with a customer of its own, and counted as the ledger's."""
    copy_partitions(stack, count, ["account#1000001", *partitions])
    store(stack, ({**counter, "data": {"N": str(count)}} for counter in partition(stack, "counter#accounts")))


def copy_entry(stack: Stack, account: str, count: int) -> None:
    entry = next(item for item in partition(stack, f"account#{account}") if item["sk"]["S"].startswith("entry#"))
    store(stack, ({**entry, "sk": {"S": f"{entry['sk']['S']}#{copy:06}"}} for copy in range(count - 1)))


def payment_reference(account: int) -> str:
    digits = f"{account}9"
    doubled = "".join(str(int(digit) * (2 - place % 2)) for place, digit in enumerate(reversed(digits)))
    return f"{digits}{-sum(map(int, doubled)) % 10}"
