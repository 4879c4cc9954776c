<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08">
<BkToCstmrStmt>
  <GrpHdr><MsgId>S1</MsgId><CreDtTm>2027-02-04T18:00:00</CreDtTm></GrpHdr>
  <Stmt>
    <Id>S1</Id><CreDtTm>2027-02-04T18:00:00</CreDtTm>
    <Acct><Id><IBAN>SE4550000000058398257466</IBAN></Id></Acct>
    <Bal><Tp><CdOrPrtry><Cd>OPBD</Cd></CdOrPrtry></Tp><Amt Ccy="SEK">50000.00</Amt><CdtDbtInd>CRDT</CdtDbtInd><Dt><Dt>2027-02-04</Dt></Dt></Bal>
    <Bal><Tp><CdOrPrtry><Cd>CLBD</Cd></CdOrPrtry></Tp><Amt Ccy="SEK">51509.50</Amt><CdtDbtInd>CRDT</CdtDbtInd><Dt><Dt>2027-02-04</Dt></Dt></Bal>
    <TxsSummry><TtlNtries><NbOfNtries>2</NbOfNtries><Sum>1509.50</Sum></TtlNtries></TxsSummry>
    <Ntry>
      <Amt Ccy="SEK">1434.50</Amt><CdtDbtInd>CRDT</CdtDbtInd><RvslInd>false</RvslInd><Sts><Cd>BOOK</Cd></Sts>
      <BookgDt><Dt>2027-02-04</Dt></BookgDt><ValDt><Dt>2027-02-04</Dt></ValDt><AcctSvcrRef>E1</AcctSvcrRef>
      <BkTxCd><Domn><Cd>PMNT</Cd><Fmly><Cd>RCDT</Cd><SubFmlyCd>DMCT</SubFmlyCd></Fmly></Domn></BkTxCd>
      <NtryDtls>
        <TxDtls><Refs><AcctSvcrRef>T1</AcctSvcrRef><EndToEndId>NOTPROVIDED</EndToEndId></Refs><AmtDtls><TxAmt><Amt Ccy="SEK">1234.50</Amt></TxAmt></AmtDtls>
          <RltdPties><Dbtr><Pty><Nm>Åsa &amp; Örjan</Nm></Pty></Dbtr></RltdPties>
          <RmtInf><Strd><CdtrRefInf><Tp><CdOrPrtry><Cd>SCOR</Cd></CdOrPrtry></Tp><Ref>100000199</Ref></CdtrRefInf></Strd></RmtInf></TxDtls>
        <TxDtls><Refs><AcctSvcrRef>T2</AcctSvcrRef><EndToEndId>NOTPROVIDED</EndToEndId></Refs><AmtDtls><TxAmt><Amt Ccy="SEK">200.00</Amt></TxAmt></AmtDtls>
          <RltdPties><Dbtr><Pty><Nm>Åsa &amp; Örjan</Nm></Pty></Dbtr></RltdPties>
          <RmtInf><Strd><CdtrRefInf><Tp><CdOrPrtry><Cd>SCOR</Cd></CdOrPrtry></Tp><Ref>100000298</Ref></CdtrRefInf></Strd></RmtInf></TxDtls></NtryDtls>
    </Ntry>
    <Ntry>
      <Amt Ccy="SEK">75.00</Amt><CdtDbtInd>CRDT</CdtDbtInd><RvslInd>false</RvslInd><Sts><Cd>BOOK</Cd></Sts>
      <BookgDt><Dt>2027-02-15</Dt></BookgDt><ValDt><Dt>2027-02-15</Dt></ValDt>
      <BkTxCd><Domn><Cd>PMNT</Cd><Fmly><Cd>RCDT</Cd><SubFmlyCd>DMCT</SubFmlyCd></Fmly></Domn></BkTxCd>
      <NtryDtls>
        <TxDtls><Refs><EndToEndId>NOTPROVIDED</EndToEndId></Refs><AmtDtls><TxAmt><Amt Ccy="SEK">75.00</Amt></TxAmt></AmtDtls>
          <RltdPties><Dbtr><Pty><Nm>Åsa &amp; Örjan</Nm></Pty></Dbtr></RltdPties>
          <RmtInf><Ustrd>Gåva</Ustrd></RmtInf></TxDtls></NtryDtls>
    </Ntry>
  </Stmt>
</BkToCstmrStmt>
</Document>
