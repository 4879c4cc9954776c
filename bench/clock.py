"""Moving the local clock a year, in the unoptimised build that `cargo run` makes."""

import time

from stack import LEDGER, buy, expect, local_stack


def run() -> None:
    with local_stack("2027-01-01T08:00:00Z") as stack:
        staff = stack.api.with_token(stack.token("staff", "operator seller"))
        staff.call("PUT", f"{LEDGER}/profiles/standard", {"reminderDays": []})
        for day in range(1, 32):
            opening = {"accountProfileType": "standard", "customerNo": f"c{day}", "creditLimit": 10000, "billingDay": day}
            buy(staff, account := staff.call("POST", f"{LEDGER}/accounts", opening), "4000.00")
        started = time.perf_counter()
        stack.go_to("2028-01-03T08:00:00Z")
        print(f"367 days with a bill due on each: {time.perf_counter() - started:.1f} s")
        expect(len(staff.call("GET", account["bills"])["items"]) == 12, "the last account has its bills")
