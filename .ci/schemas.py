"""Validates the project's camt fixtures against the ISO 20022 schemas among the public samples."""

import os
from pathlib import Path

from lxml import etree

from stack import ROOT, expect

fixtures = sorted((ROOT / "shared" / "bank-formats" / "tests" / "data").glob("camt.*.xml"))
expect(fixtures, "there are camt fixtures")
for fixture in fixtures:
    schema = Path(os.environ["BANK_SAMPLES"], "camt", "xsd", fixture.with_suffix(".xsd").name)
    etree.XMLSchema(file=str(schema)).assertValid(etree.parse(str(fixture)))
    print(f"{fixture.name} is valid")
