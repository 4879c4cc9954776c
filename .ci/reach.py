"""How many made-up requests get past validation and reach real objects."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from samcli.yamlhelper import yaml_parse

from stack import ROOT


@dataclass(frozen=True)
class Exchange:
    url: str
    status: int


def narrowed(document: Any, known: dict[str, object]) -> Any:
    """The document with its requests held to one ledger: the `known` values by their fields' names, two decimals, the
    example wherever a standard or a check digit decides, and no cursor or later page, which only a link can give."""

    def narrow(schema: Any, name: str = "") -> Any:
        if isinstance(schema, list):
            return [narrow(one) for one in schema]
        if not isinstance(schema, dict):
            return schema
        if name in known or "examples" in schema:
            return {"enum": [known[name]] if name in known else schema["examples"]}
        if schema.get("type") == ["number", "string"]:
            return {"type": "string", "pattern": r"^[1-9][0-9]?(\.[0-9]{1,2})?$"}
        properties = {field: narrow(one, field) for field, one in schema.get("properties", {}).items()}
        return {keyword: properties if keyword == "properties" else narrow(value) for keyword, value in schema.items()}

    for operation in (operation for methods in document["paths"].values() for operation in methods.values()):
        operation["parameters"] = [
            narrow(one) for one in operation["parameters"] if one["name"] not in ("cursor", "page", "Idempotency-Key")
        ]
        if "requestBody" in operation:
            operation["requestBody"] = narrow(operation["requestBody"])
    return document


def functions_by_path() -> list[tuple[re.Pattern[str], str]]:
    """The template's routes, the most specific first."""
    resources = yaml_parse((ROOT / "template.yaml").read_text())["Resources"]
    routes = []
    for route in (resource["Properties"] for resource in resources.values() if resource["Type"] == "AWS::ApiGatewayV2::Route"):
        path, function = route["RouteKey"].partition(" ")[2], route["Target"]["Fn::Sub"].split("{")[1].replace("Integration}", "Function")
        pattern = re.sub(r"\{\w+\}", "[^/]+", path).replace("{proxy+}", ".+") or ".*"
        routes.append((-len(re.findall(r"/[^{]", path)), pattern, resources[function]["Metadata"]["BuildProperties"]["Binary"]))
    return [(re.compile(pattern), binary) for _, pattern, binary in sorted(routes)]


def has_reached(function: str, status: int) -> bool:
    # The card verification API answers bad input with 422, and a wrong amount with 401.
    return status not in (400, 404, 405, 422 if function == "stored-cards" else 401)


def report(title: str, exchanges: list[Exchange]) -> list[float]:
    """Prints each function's share, and returns the shares."""
    routes, reached = functions_by_path(), defaultdict(list)
    for exchange in exchanges:
        function = next(binary for pattern, binary in routes if pattern.fullmatch(urlsplit(exchange.url).path))
        for group in (function, "all"):
            reached[group].append(has_reached(function, exchange.status))
    print(f"\nOf the {title} requests, these reached real objects:")
    for group, outcomes in sorted(reached.items()):
        print(f"  {group:15} {sum(outcomes) / len(outcomes):4.0%} of {len(outcomes)}")
    return [sum(outcomes) / len(outcomes) for outcomes in reached.values()]
