# The one statement of routes, tables, queues, schedules and permissions.
# The local stack creates its tables and queues from this file, and routes requests by it.
AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: cardledger, a card and credit-account back end

Parameters:
  TokenIssuer:
    Type: String
    Description: The OIDC issuer whose tokens are accepted.
  TokenAudience:
    Type: String
    Description: The audiences or client ids to accept, separated by commas.
  DefaultLedger:
    Type: String
    Default: "501"
    AllowedPattern: "[A-Za-z0-9_-]{1,32}"
    Description: The ledger of a token that names none.
  PosUrl:
    Type: String
    Default: https://sis-t.redsys.es:25443/sis/rest/trataPeticionREST
    AllowedPattern: "https://.+|http://127\\.0\\.0\\.1:.+"
    Description: Redsys's REST endpoint. The default is its test system.
  PosQueryUrl:
    Type: String
    Default: ""
    AllowedPattern: "(https://.+|http://127\\.0\\.0\\.1:.+)?"
    Description: Redsys's SOAP query service, if the acquirer has opened it. Without it, a charge whose outcome is unknown is refunded.
  PosMerchantCode:
    Type: String
    Default: ""
    AllowedPattern: "([0-9]{9})?"
    Description: The merchant code from the bank. Without it, no card is sent anywhere and every verification fails.
  PosTerminal:
    Type: String
    Default: "1"
    AllowedPattern: "[0-9]{1,3}"
  PosSignatureVersion:
    Type: String
    Default: HMAC_SHA512_V2
    AllowedValues: [HMAC_SHA512_V2, HMAC_SHA256_V1]
  PosTimeoutSeconds:
    Type: Number
    Default: 60
    MinValue: 1
    MaxValue: 90
  LogRetentionDays:
    Type: Number
    Default: 90
    AllowedValues: [7, 14, 30, 60, 90, 180, 365, 731, 1827, 3653]

Globals:
  Function:
    Runtime: provided.al2023
    Handler: bootstrap
    MemorySize: 128
    Timeout: 29
    Environment:
      Variables:
        MAIN_TABLE: !Ref MainTable
        CARD_SECRETS_TABLE: !Ref CardSecretsTable
        BILLING_QUEUE: !Ref BillingQueue
        POS_QUEUE: !Ref PosQueue
        BANK_QUEUE: !Ref BankQueue
        KEYS_SECRET: !Ref Keys
        DEFAULT_LEDGER: !Ref DefaultLedger
        TOKEN_ISSUER: !Ref TokenIssuer
        TOKEN_AUDIENCE: !Ref TokenAudience

Resources:
  # --- The gateway. Functions verify tokens themselves, so that each API answers 401 in its own shape.

  Api:
    Type: AWS::ApiGatewayV2::Api
    Properties:
      Name: !Ref AWS::StackName
      ProtocolType: HTTP

  Stage:
    Type: AWS::ApiGatewayV2::Stage
    Properties:
      ApiId: !Ref Api
      StageName: $default
      AutoDeploy: true

  # --- Data

  MainTable:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: Retain
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      SSESpecification: { SSEEnabled: true }
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true }
      TimeToLiveSpecification: { AttributeName: expires, Enabled: true }
      AttributeDefinitions:
        - { AttributeName: pk, AttributeType: S }
        - { AttributeName: sk, AttributeType: S }
        - { AttributeName: due_shard, AttributeType: "N" }
        - { AttributeName: due_at, AttributeType: "N" }
        - { AttributeName: list_pk, AttributeType: S }
        - { AttributeName: list_sk, AttributeType: S }
      KeySchema:
        - { AttributeName: pk, KeyType: HASH }
        - { AttributeName: sk, KeyType: RANGE }
      GlobalSecondaryIndexes:
        - IndexName: due
          KeySchema:
            - { AttributeName: due_shard, KeyType: HASH }
            - { AttributeName: due_at, KeyType: RANGE }
          Projection: { ProjectionType: INCLUDE, NonKeyAttributes: [job] }
        - IndexName: listing
          KeySchema:
            - { AttributeName: list_pk, KeyType: HASH }
            - { AttributeName: list_sk, KeyType: RANGE }
          Projection: { ProjectionType: ALL }

  # Card numbers and CVVs on their way to the bank. It must have no backups, and nothing to retain.
  CardSecretsTable:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      BillingMode: PAY_PER_REQUEST
      SSESpecification: { SSEEnabled: true }
      TimeToLiveSpecification: { AttributeName: expires, Enabled: true }
      AttributeDefinitions:
        - { AttributeName: pk, AttributeType: S }
        - { AttributeName: sk, AttributeType: S }
      KeySchema:
        - { AttributeName: pk, KeyType: HASH }
        - { AttributeName: sk, KeyType: RANGE }

  # Without these keys the sealed values in the table are lost, so they are retained with it.
  # Changing GenerateSecretString in a deployed stack would replace them.
  Keys:
    Type: AWS::SecretsManager::Secret
    DeletionPolicy: Retain
    UpdateReplacePolicy: Retain
    Properties:
      Description: cardledger's encryption keys
      GenerateSecretString:
        SecretStringTemplate: '{"current": "k1"}'
        GenerateStringKey: k1
        PasswordLength: 64
        ExcludePunctuation: true

  PosSecret:
    Type: AWS::SecretsManager::Secret
    Properties:
      Description: The merchant secret from the bank. Put it in place of the generated value.
      GenerateSecretString: { PasswordLength: 32, ExcludePunctuation: true }

  # --- Queues. A message stays hidden for six times its worker's time-out.

  BillingQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      VisibilityTimeout: 360
      RedrivePolicy: { deadLetterTargetArn: !GetAtt BillingDeadLetters.Arn, maxReceiveCount: 5 }

  BillingDeadLetters:
    Type: AWS::SQS::Queue
    Properties: { SqsManagedSseEnabled: true, MessageRetentionPeriod: 1209600 }

  PosQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      VisibilityTimeout: 900
      RedrivePolicy: { deadLetterTargetArn: !GetAtt PosDeadLetters.Arn, maxReceiveCount: 5 }

  PosDeadLetters:
    Type: AWS::SQS::Queue
    Properties: { SqsManagedSseEnabled: true, MessageRetentionPeriod: 1209600 }

  BankQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      VisibilityTimeout: 720
      RedrivePolicy: { deadLetterTargetArn: !GetAtt BankDeadLetters.Arn, maxReceiveCount: 5 }

  BankDeadLetters:
    Type: AWS::SQS::Queue
    Properties: { SqsManagedSseEnabled: true, MessageRetentionPeriod: 1209600 }

  # --- accounts: the credit-account API

  AccountsFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: accounts } }
    Properties:
      CodeUri: .
      Role: !GetAtt AccountsRole.Arn
      LoggingConfig: { LogGroup: !Ref AccountsLogs }

  AccountsLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  AccountsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Action: "sts:AssumeRole", Principal: { Service: lambda.amazonaws.com } }]
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt AccountsLogs.Arn
              - Effect: Allow
                Action:
                  - dynamodb:BatchGetItem
                  - dynamodb:Query
                  - dynamodb:PutItem
                  - dynamodb:UpdateItem
                  - dynamodb:DeleteItem
                  - dynamodb:ConditionCheckItem
                Resource: !GetAtt MainTable.Arn
              - Effect: Allow
                Action: ["dynamodb:Query"]
                Resource: !Sub ${MainTable.Arn}/index/listing
              - Effect: Allow
                Action: ["secretsmanager:GetSecretValue"]
                Resource: !Ref Keys
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: [!GetAtt BillingQueue.Arn, !GetAtt PosQueue.Arn, !GetAtt BankQueue.Arn]

  AccountsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties:
      ApiId: !Ref Api
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt AccountsFunction.Arn
      PayloadFormatVersion: "2.0"

  AccountsPermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !Ref AccountsFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*

  AccountsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /ledger/{proxy+}
      Target: !Sub integrations/${AccountsIntegration}

  # --- authorizations: the sellers' API

  AuthorizationsFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: authorizations } }
    Properties:
      CodeUri: .
      Role: !GetAtt AuthorizationsRole.Arn
      LoggingConfig: { LogGroup: !Ref AuthorizationsLogs }

  AuthorizationsLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  AuthorizationsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Action: "sts:AssumeRole", Principal: { Service: lambda.amazonaws.com } }]
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt AuthorizationsLogs.Arn
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:PutItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt MainTable.Arn
              - Effect: Allow
                Action: ["secretsmanager:GetSecretValue"]
                Resource: !Ref Keys
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: [!GetAtt BillingQueue.Arn, !GetAtt BankQueue.Arn]

  AuthorizationsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties:
      ApiId: !Ref Api
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt AuthorizationsFunction.Arn
      PayloadFormatVersion: "2.0"

  AuthorizationsPermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !Ref AuthorizationsFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*

  AuthorizationsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account-acquiring/{proxy+}
      Target: !Sub integrations/${AuthorizationsIntegration}

  # --- documents: bills as PDFs

  DocumentsFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: documents } }
    Properties:
      CodeUri: .
      Role: !GetAtt DocumentsRole.Arn
      LoggingConfig: { LogGroup: !Ref DocumentsLogs }
      MemorySize: 512

  DocumentsLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  DocumentsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Action: "sts:AssumeRole", Principal: { Service: lambda.amazonaws.com } }]
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt DocumentsLogs.Arn
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:PutItem"]
                Resource: !GetAtt MainTable.Arn
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: [!GetAtt BillingQueue.Arn, !GetAtt BankQueue.Arn]

  DocumentsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties:
      ApiId: !Ref Api
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt DocumentsFunction.Arn
      PayloadFormatVersion: "2.0"

  DocumentsPermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !Ref DocumentsFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*

  DocumentsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/accounts/{accountNo}/bills/{billId}/{proxy+}
      Target: !Sub integrations/${DocumentsIntegration}

  # --- wallets: the wallet API

  WalletsFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: wallets } }
    Properties:
      CodeUri: .
      Role: !GetAtt WalletsRole.Arn
      LoggingConfig: { LogGroup: !Ref WalletsLogs }

  WalletsLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  WalletsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Action: "sts:AssumeRole", Principal: { Service: lambda.amazonaws.com } }]
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt WalletsLogs.Arn
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:PutItem", "dynamodb:UpdateItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt MainTable.Arn
              - Effect: Allow
                Action: ["secretsmanager:GetSecretValue"]
                Resource: !Ref Keys

  WalletsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties:
      ApiId: !Ref Api
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt WalletsFunction.Arn
      PayloadFormatVersion: "2.0"

  WalletsPermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !Ref WalletsFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*

  WalletsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /v1/{proxy+}
      Target: !Sub integrations/${WalletsIntegration}

  # --- installments: the installments API

  InstallmentsFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: installments } }
    Properties:
      CodeUri: .
      Role: !GetAtt InstallmentsRole.Arn
      LoggingConfig: { LogGroup: !Ref InstallmentsLogs }

  InstallmentsLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  InstallmentsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Action: "sts:AssumeRole", Principal: { Service: lambda.amazonaws.com } }]
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt InstallmentsLogs.Arn
              - Effect: Allow
                Action:
                  - dynamodb:BatchGetItem
                  - dynamodb:Query
                  - dynamodb:PutItem
                  - dynamodb:UpdateItem
                  - dynamodb:DeleteItem
                Resource: !GetAtt MainTable.Arn
              - Effect: Allow
                Action: ["dynamodb:Query"]
                Resource: !Sub ${MainTable.Arn}/index/listing
              - Effect: Allow
                Action: ["secretsmanager:GetSecretValue"]
                Resource: !Ref Keys
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: [!GetAtt BillingQueue.Arn, !GetAtt BankQueue.Arn]

  InstallmentsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties:
      ApiId: !Ref Api
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt InstallmentsFunction.Arn
      PayloadFormatVersion: "2.0"

  InstallmentsPermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !Ref InstallmentsFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*

  InstallmentsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /api/{proxy+}
      Target: !Sub integrations/${InstallmentsIntegration}

  # --- topups: the top-up card API

  TopupsFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: topups } }
    Properties:
      CodeUri: .
      Role: !GetAtt TopupsRole.Arn
      LoggingConfig: { LogGroup: !Ref TopupsLogs }

  TopupsLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  TopupsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Action: "sts:AssumeRole", Principal: { Service: lambda.amazonaws.com } }]
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt TopupsLogs.Arn
              - Effect: Allow
                Action:
                  - dynamodb:BatchGetItem
                  - dynamodb:PutItem
                  - dynamodb:UpdateItem
                  - dynamodb:ConditionCheckItem
                Resource: !GetAtt MainTable.Arn
              - Effect: Allow
                Action: ["dynamodb:Query"]
                Resource: !Sub ${MainTable.Arn}/index/listing
              - Effect: Allow
                Action: ["secretsmanager:GetSecretValue"]
                Resource: !Ref Keys

  TopupsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties:
      ApiId: !Ref Api
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt TopupsFunction.Arn
      PayloadFormatVersion: "2.0"

  TopupsPermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !Ref TopupsFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*

  TopupBatchRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /topup-card
      Target: !Sub integrations/${TopupsIntegration}

  TopupsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /topup-card/{proxy+}
      Target: !Sub integrations/${TopupsIntegration}

  # --- stored-cards: the card verification API. Its clients call //creditcard, so it takes every other path

  StoredCardsFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: stored-cards } }
    Properties:
      CodeUri: .
      Role: !GetAtt StoredCardsRole.Arn
      LoggingConfig: { LogGroup: !Ref StoredCardsLogs }

  StoredCardsLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  StoredCardsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Action: "sts:AssumeRole", Principal: { Service: lambda.amazonaws.com } }]
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt StoredCardsLogs.Arn
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:PutItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt MainTable.Arn
              - Effect: Allow
                Action: ["dynamodb:PutItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt CardSecretsTable.Arn
              - Effect: Allow
                Action: ["secretsmanager:GetSecretValue"]
                Resource: !Ref Keys
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: !GetAtt PosQueue.Arn

  StoredCardsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties:
      ApiId: !Ref Api
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt StoredCardsFunction.Arn
      PayloadFormatVersion: "2.0"

  StoredCardsPermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !Ref StoredCardsFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*

  StoredCardsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: $default
      Target: !Sub integrations/${StoredCardsIntegration}

  # --- pos-worker: charges and refunds at the bank

  PosWorkerFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: pos-worker } }
    Properties:
      CodeUri: .
      Role: !GetAtt PosWorkerRole.Arn
      LoggingConfig: { LogGroup: !Ref PosWorkerLogs }
      Timeout: 150
      Environment:
        Variables:
          POS_URL: !Ref PosUrl
          POS_QUERY_URL: !Ref PosQueryUrl
          POS_MERCHANT_CODE: !Ref PosMerchantCode
          POS_TERMINAL: !Ref PosTerminal
          POS_SIGNATURE_VERSION: !Ref PosSignatureVersion
          POS_TIMEOUT: !Ref PosTimeoutSeconds
          POS_SECRET: !Ref PosSecret
      Events:
        Jobs:
          Type: SQS
          Properties:
            Queue: !GetAtt PosQueue.Arn
            BatchSize: 10
            FunctionResponseTypes: [ReportBatchItemFailures]

  PosWorkerLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  PosWorkerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Action: "sts:AssumeRole", Principal: { Service: lambda.amazonaws.com } }]
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt PosWorkerLogs.Arn
              - Effect: Allow
                Action:
                  - dynamodb:BatchGetItem
                  - dynamodb:GetItem
                  - dynamodb:Query
                  - dynamodb:PutItem
                  - dynamodb:UpdateItem
                Resource: !GetAtt MainTable.Arn
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt CardSecretsTable.Arn
              - Effect: Allow
                Action: ["secretsmanager:GetSecretValue"]
                Resource: [!Ref Keys, !Ref PosSecret]
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: [!GetAtt BillingQueue.Arn, !GetAtt PosQueue.Arn, !GetAtt BankQueue.Arn]
              - Effect: Allow
                Action: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes"]
                Resource: !GetAtt PosQueue.Arn

  # --- billing-worker: bills, reminders and expiry

  BillingWorkerFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: billing-worker } }
    Properties:
      CodeUri: .
      Role: !GetAtt BillingWorkerRole.Arn
      LoggingConfig: { LogGroup: !Ref BillingWorkerLogs }
      Timeout: 60
      Events:
        Jobs:
          Type: SQS
          Properties:
            Queue: !GetAtt BillingQueue.Arn
            BatchSize: 10
            FunctionResponseTypes: [ReportBatchItemFailures]

  BillingWorkerLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  BillingWorkerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Action: "sts:AssumeRole", Principal: { Service: lambda.amazonaws.com } }]
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt BillingWorkerLogs.Arn
              - Effect: Allow
                Action:
                  - dynamodb:BatchGetItem
                  - dynamodb:GetItem
                  - dynamodb:PutItem
                  - dynamodb:UpdateItem
                  - dynamodb:DeleteItem
                Resource: !GetAtt MainTable.Arn
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: [!GetAtt BillingQueue.Arn, !GetAtt BankQueue.Arn]
              - Effect: Allow
                Action: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes"]
                Resource: !GetAtt BillingQueue.Arn

  # --- bank-files: the API for the bank's files

  BankFilesFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: bank-files } }
    Properties:
      CodeUri: .
      Role: !GetAtt BankFilesRole.Arn
      LoggingConfig: { LogGroup: !Ref BankFilesLogs }
      MemorySize: 512

  BankFilesLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  BankFilesRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Action: "sts:AssumeRole", Principal: { Service: lambda.amazonaws.com } }]
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt BankFilesLogs.Arn
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:UpdateItem"]
                Resource: !GetAtt MainTable.Arn
              - Effect: Allow
                Action: ["dynamodb:Query"]
                Resource: !Sub ${MainTable.Arn}/index/listing
              - Effect: Allow
                Action: ["secretsmanager:GetSecretValue"]
                Resource: !Ref Keys
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: [!GetAtt BillingQueue.Arn, !GetAtt BankQueue.Arn]

  BankFilesIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties:
      ApiId: !Ref Api
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt BankFilesFunction.Arn
      PayloadFormatVersion: "2.0"

  BankFilesPermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !Ref BankFilesFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*

  BankFilesRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/bank-files
      Target: !Sub integrations/${BankFilesIntegration}

  BankFilesBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/bank-files/{proxy+}
      Target: !Sub integrations/${BankFilesIntegration}

  UnmatchedRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/unmatched-payments
      Target: !Sub integrations/${BankFilesIntegration}

  UnmatchedBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/unmatched-payments/{proxy+}
      Target: !Sub integrations/${BankFilesIntegration}

  AutogiroFilesRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/autogiro-files
      Target: !Sub integrations/${BankFilesIntegration}

  AutogiroFilesBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/autogiro-files/{proxy+}
      Target: !Sub integrations/${BankFilesIntegration}

  # --- bank-worker: books the bank's files, and writes Autogiro's

  BankWorkerFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: bank-worker } }
    Properties:
      CodeUri: .
      Role: !GetAtt BankWorkerRole.Arn
      LoggingConfig: { LogGroup: !Ref BankWorkerLogs }
      Timeout: 120
      MemorySize: 256
      Events:
        Jobs:
          Type: SQS
          Properties:
            Queue: !GetAtt BankQueue.Arn
            BatchSize: 1
            FunctionResponseTypes: [ReportBatchItemFailures]

  BankWorkerLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  BankWorkerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Action: "sts:AssumeRole", Principal: { Service: lambda.amazonaws.com } }]
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt BankWorkerLogs.Arn
              - Effect: Allow
                Action:
                  - dynamodb:BatchGetItem
                  - dynamodb:GetItem
                  - dynamodb:Query
                  - dynamodb:PutItem
                  - dynamodb:UpdateItem
                  - dynamodb:DeleteItem
                Resource: !GetAtt MainTable.Arn
              - Effect: Allow
                Action: ["dynamodb:Query"]
                Resource: !Sub ${MainTable.Arn}/index/listing
              - Effect: Allow
                Action: ["secretsmanager:GetSecretValue"]
                Resource: !Ref Keys
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: [!GetAtt BillingQueue.Arn, !GetAtt BankQueue.Arn]
              - Effect: Allow
                Action: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes"]
                Resource: !GetAtt BankQueue.Arn

  # --- scheduler: puts due work on the queues

  SchedulerFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: scheduler } }
    Properties:
      CodeUri: .
      Role: !GetAtt SchedulerRole.Arn
      LoggingConfig: { LogGroup: !Ref SchedulerLogs }
      Timeout: 55
      Events:
        Tick:
          Type: Schedule
          Properties: { Schedule: rate(1 minute) }

  SchedulerLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  SchedulerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Action: "sts:AssumeRole", Principal: { Service: lambda.amazonaws.com } }]
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt SchedulerLogs.Arn
              - Effect: Allow
                Action: ["dynamodb:Query"]
                Resource: !Sub ${MainTable.Arn}/index/due
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: [!GetAtt BillingQueue.Arn, !GetAtt PosQueue.Arn, !GetAtt BankQueue.Arn]

Outputs:
  Url:
    Value: !GetAtt Api.ApiEndpoint
