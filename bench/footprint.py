"""Each function's size and memory, the largest bank file, and a crowd on one account."""

import json
import zlib
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from runtime import authorization, bootstrap, running, sample
from stack import ROOT, TARGET, Stack, buy, expect, open_account

CLIENTS, REQUESTS = 32, 6
LARGEST_FILE = 4 << 20


def functions(stack: Stack) -> None:
    token = stack.token("sample", "operator seller topup")
    buy(stack.api.with_token(token), open_account(stack.api.with_token(token), "sample"), "1000.00")
    names = sorted(folder.name for folder in (ROOT / "functions").iterdir())
    for name in sorted(names, key=lambda name: name != "billing-worker"):
        with running(bootstrap(name), stack.environment()) as function:
            answers = [function.invoke(sample(name, token)) for _ in range(20)]
            expect(answers[0].get("statusCode", 200) < 300, f"{name} answered {answers[0]}")
            compressed = len(zlib.compress((TARGET / "lambda" / name / "bootstrap").read_bytes()))
            print(f"{name}: {compressed / 1e6:.1f} MB compressed, {function.peak_mb():.1f} MB at its peak")


def largest_file(stack: Stack) -> None:
    entry = (
        '<Ntry><Amt Ccy="SEK">1.00</Amt><CdtDbtInd>CRDT</CdtDbtInd><Sts>BOOK</Sts><BookgDt><Dt>2026-01-01</Dt></BookgDt>'
        "<AcctSvcrRef>{:08}</AcctSvcrRef><NtryDtls><TxDtls><RmtInf><Ustrd>100000199</Ustrd></RmtInf></TxDtls></NtryDtls></Ntry>\n"
    )
    entries = "".join(entry.format(number) for number in range((LARGEST_FILE - 500) // len(entry.format(0))))
    file = (
        '<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.054.001.02"><BkToCstmrDbtCdtNtfctn><GrpHdr><MsgId>1</MsgId></GrpHdr>'
        f"<Ntfctn><Id>1</Id><Acct><Id><Othr><Id>9912346</Id></Othr></Id></Acct>{entries}</Ntfctn></BkToCstmrDbtCdtNtfctn></Document>"
    )
    with running(bootstrap("bank-files"), stack.environment()) as function:
        answer = function.invoke({**sample("bank-files", stack.token("staff", "operator")), "body": file})
        expect(answer["statusCode"] == 202, f"the file is accepted: {answer}")
        print(f"A camt file of 4 MiB, {json.loads(answer['body'])['total']} payments: {function.peak_mb():.1f} MB at the peak")


def crowd(stack: Stack) -> None:
    token = stack.token("staff", "operator seller")
    account = open_account(stack.api.with_token(token), "busy")["accountNo"]

    def client(_: int) -> list[dict[str, int]]:
        with running(bootstrap("authorizations"), stack.environment()) as function:
            for _ in range(REQUESTS):
                function.invoke(authorization(token, account))
            return [line for line in map(json.loads, function.log.read_text().splitlines()) if line["message"] == "request"]

    with ThreadPoolExecutor(CLIENTS) as pool:
        requests = [request for log in pool.map(client, range(CLIENTS)) for request in log]
    statuses, retries = Counter(request["status"] for request in requests), sum(request["retries"] for request in requests)
    print(f"{CLIENTS} clients on one account: {dict(statuses)}, {retries / statuses[201]:.1f} retries a success")
