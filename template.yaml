# The one statement of routes, tables, queues, schedules and permissions.
# The local stack creates its tables and queues from this file, and routes requests by it.
AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: cardledger, a card and credit-account back end

Parameters:
  AlarmEmail:
    Type: String
    Default: ""
    Description: Where alarms go. Without it they reach only the AlarmTopic.
  TokenIssuer:
    Type: String
    Default: ""
    AllowedPattern: "(https://.+|cardledger-sandbox)?"
    Description: An outside OIDC issuer. Without it, the stack makes a Cognito user pool.
  TokenAudience:
    Type: String
    Default: ""
    Description: The audiences or client ids to accept, separated by commas. The pool's own client is always accepted.
  TokenKeysUrl:
    Type: String
    Default: ""
    AllowedPattern: "(https://.+|http://127\\.0\\.0\\.1:.+)?"
    Description: An outside issuer's JWKS. Giving it saves each cold start the discovery request.
  ConsoleClient:
    Type: String
    Default: ""
    Description: With an outside issuer, the id of the public client that the console signs in with.
  ConsoleScope:
    Type: String
    Default: openid
    Description: The scopes that the console asks for.
  SecondFactor:
    Type: String
    Default: optional
    AllowedValues: [optional, required]
    Description: Whether operators need a second factor. In the stack's own pool, everyone then does.
  UserPoolTier:
    Type: String
    Default: ESSENTIALS
    AllowedValues: [LITE, ESSENTIALS, PLUS]
    Description: Cognito bills by the user, and by this. The stack uses nothing that LITE lacks.
  AllowedOrigins:
    Type: String
    Default: ""
    Description: The origins whose pages may call the API, separated by commas.
  RequestsPerSecond:
    Type: Number
    Default: 200
    Description: The gateway's limit for each of its routes.
  RequestBurst:
    Type: Number
    Default: 400
  WorkerConcurrency:
    Type: Number
    Default: 20
    MinValue: 2
    MaxValue: 1000
    Description: How many of each worker may run at once, so that a billing day leaves room for the API.
  Architecture:
    Type: String
    Default: x86_64
    AllowedValues: [x86_64, arm64]
    Description: Give the same value to sam build.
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

Conditions:
  OwnPool: !Equals [!Ref TokenIssuer, ""]
  NeedsSecondFactor: !Equals [!Ref SecondFactor, required]
  HasAlarmEmail: !Not [!Equals [!Ref AlarmEmail, ""]]
  HasOrigins: !Not [!Equals [!Ref AllowedOrigins, ""]]
  # ministack takes a parameter for a string, and needs a number here.
  UsualConcurrency: !Equals [!Ref WorkerConcurrency, "20"]

Rules:
  OutsideIssuerNeedsAnAudience:
    RuleCondition: !Not [!Equals [!Ref TokenIssuer, ""]]
    Assertions:
      - Assert: !Not [!Equals [!Ref TokenAudience, ""]]
        AssertDescription: Give TokenAudience with TokenIssuer.

Globals:
  Function:
    Architectures: [!Ref Architecture]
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
        WEBHOOK_QUEUE: !Ref WebhookQueue
        KEYS_SECRET: !Ref Keys
        DEFAULT_LEDGER: !Ref DefaultLedger
        TOKEN_ISSUER: !If [OwnPool, !Sub "https://cognito-idp.${AWS::Region}.${AWS::URLSuffix}/${UserPool}", !Ref TokenIssuer]
        TOKEN_AUDIENCE: !If [OwnPool, !Sub "${UserPoolClient},${TokenAudience}", !Ref TokenAudience]
        TOKEN_KEYS_URL: !If [OwnPool, !Sub "https://cognito-idp.${AWS::Region}.${AWS::URLSuffix}/${UserPool}/.well-known/jwks.json", !Ref TokenKeysUrl]
        # The pool asks for the factor itself, and its tokens do not say so.
        SECOND_FACTOR: !If [OwnPool, "", !Ref SecondFactor]
        # Empty on AWS. They are declared so that `sam local invoke` can point them at the local stack.
        AWS_ENDPOINT_URL_DYNAMODB: ""
        AWS_ENDPOINT_URL_SQS: ""
        AWS_ENDPOINT_URL_SECRETS_MANAGER: ""

Resources:
  # --- The gateway. Functions verify tokens themselves, so that each API answers 401 in its own shape.

  Api:
    Type: AWS::ApiGatewayV2::Api
    Properties:
      Name: !Ref AWS::StackName
      ProtocolType: HTTP
      CorsConfiguration: !If
        - HasOrigins
        - AllowOrigins: !Split [",", !Ref AllowedOrigins]
          AllowMethods: [GET, POST, PUT, PATCH, DELETE]
          AllowHeaders: [accept, authorization, content-type, idempotency-key, prefer]
          ExposeHeaders: [idempotent-replayed, ignored-fields, link, location, retry-after, x-request-id]
          MaxAge: 3600
        - !Ref AWS::NoValue

  Stage:
    Type: AWS::ApiGatewayV2::Stage
    Properties:
      ApiId: !Ref Api
      StageName: $default
      AutoDeploy: true
      DefaultRouteSettings: { ThrottlingRateLimit: !Ref RequestsPerSecond, ThrottlingBurstLimit: !Ref RequestBurst }
      # The path stays out, since a caller can put anything in it. The function's own log has the route.
      AccessLogSettings:
        DestinationArn: !GetAtt AccessLogs.Arn
        Format: >-
          {"request_id":"$context.requestId","time":"$context.requestTime","ip":"$context.identity.sourceIp",
          "method":"$context.httpMethod","route":"$context.routeKey","status":"$context.status",
          "millis":"$context.responseLatency","error":"$context.integrationErrorMessage"}

  AccessLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  # --- Sign-in, unless an outside issuer is named. Only an administrator can add a user.

  UserPool:
    Type: AWS::Cognito::UserPool
    Condition: OwnPool
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      AdminCreateUserConfig: { AllowAdminCreateUserOnly: true }
      UsernameAttributes: [email]
      UsernameConfiguration: { CaseSensitive: false }
      Policies: { PasswordPolicy: { MinimumLength: 14 } }
      UserPoolTier: !Ref UserPoolTier
      # TOKEN_ISSUER has this form.
      IssuerConfiguration: { Type: ORIGINAL }
      MfaConfiguration: !If [NeedsSecondFactor, "ON", OPTIONAL]
      EnabledMfas: [SOFTWARE_TOKEN_MFA]

  UserPoolDomain:
    Type: AWS::Cognito::UserPoolDomain
    Condition: OwnPool
    Properties:
      UserPoolId: !Ref UserPool
      Domain: !Sub cardledger-${Api}

  # Any user can ask for any of a client's scopes, so this one has no role among them; groups give roles.
  UserPoolClient:
    Type: AWS::Cognito::UserPoolClient
    Condition: OwnPool
    Properties:
      UserPoolId: !Ref UserPool
      ExplicitAuthFlows: [ALLOW_USER_SRP_AUTH, ALLOW_ADMIN_USER_PASSWORD_AUTH, ALLOW_REFRESH_TOKEN_AUTH]
      PreventUserExistenceErrors: ENABLED
      SupportedIdentityProviders: [COGNITO]
      AllowedOAuthFlowsUserPoolClient: true
      AllowedOAuthFlows: [code]
      AllowedOAuthScopes: [openid]
      CallbackURLs: [!Sub "${Api.ApiEndpoint}/console"]
      LogoutURLs: [!Sub "${Api.ApiEndpoint}/console"]

  OperatorGroup:
    Type: AWS::Cognito::UserPoolGroup
    Condition: OwnPool
    Properties: { UserPoolId: !Ref UserPool, GroupName: operator }

  SellerGroup:
    Type: AWS::Cognito::UserPoolGroup
    Condition: OwnPool
    Properties: { UserPoolId: !Ref UserPool, GroupName: seller }

  TopupGroup:
    Type: AWS::Cognito::UserPoolGroup
    Condition: OwnPool
    Properties: { UserPoolId: !Ref UserPool, GroupName: topup }

  RevealGroup:
    Type: AWS::Cognito::UserPoolGroup
    Condition: OwnPool
    Properties: { UserPoolId: !Ref UserPool, GroupName: reveal }

  # --- Data

  MainTable:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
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
    DeletionPolicy: RetainExceptOnCreate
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

  WebhookQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      VisibilityTimeout: 270
      RedrivePolicy: { deadLetterTargetArn: !GetAtt WebhookDeadLetters.Arn, maxReceiveCount: 5 }

  WebhookDeadLetters:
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
                Resource: [!GetAtt PosQueue.Arn, !GetAtt WebhookQueue.Arn]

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
                Resource: !GetAtt WebhookQueue.Arn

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
                Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt MainTable.Arn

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
                Resource: !GetAtt WebhookQueue.Arn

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
                Resource: [!GetAtt PosQueue.Arn, !GetAtt WebhookQueue.Arn]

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
            ScalingConfig: { MaximumConcurrency: !If [UsualConcurrency, 20, !Ref WorkerConcurrency] }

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
                  - dynamodb:DeleteItem
                Resource: !GetAtt MainTable.Arn
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt CardSecretsTable.Arn
              - Effect: Allow
                Action: ["secretsmanager:GetSecretValue"]
                Resource: [!Ref Keys, !Ref PosSecret]
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: [!GetAtt PosQueue.Arn, !GetAtt WebhookQueue.Arn]
              - Effect: Allow
                Action: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes"]
                Resource: !GetAtt PosQueue.Arn

  # --- console: the pages that take no token

  ConsoleFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: console } }
    Properties:
      CodeUri: .
      Role: !GetAtt ConsoleRole.Arn
      LoggingConfig: { LogGroup: !Ref ConsoleLogs }
      Environment:
        Variables:
          CONSOLE_CLIENT: !If [OwnPool, !Ref UserPoolClient, !Ref ConsoleClient]
          CONSOLE_SCOPE: !Ref ConsoleScope

  ConsoleLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  ConsoleRole:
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
                Resource: !GetAtt ConsoleLogs.Arn

  ConsoleIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties:
      ApiId: !Ref Api
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt ConsoleFunction.Arn
      PayloadFormatVersion: "2.0"

  ConsolePermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !Ref ConsoleFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*

  ConsoleRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /console
      Target: !Sub integrations/${ConsoleIntegration}

  ConsoleBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /console/{proxy+}
      Target: !Sub integrations/${ConsoleIntegration}

  ReferenceRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /docs
      Target: !Sub integrations/${ConsoleIntegration}

  OpenApiRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /openapi.json
      Target: !Sub integrations/${ConsoleIntegration}

  # --- webhooks: webhooks, events and deliveries

  WebhooksFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: webhooks } }
    Properties:
      CodeUri: .
      Role: !GetAtt WebhooksRole.Arn
      LoggingConfig: { LogGroup: !Ref WebhooksLogs }

  WebhooksLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  WebhooksRole:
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
                Resource: !GetAtt WebhooksLogs.Arn
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:PutItem"]
                Resource: !GetAtt MainTable.Arn
              - Effect: Allow
                Action: ["dynamodb:Query"]
                Resource: !Sub ${MainTable.Arn}/index/listing
              - Effect: Allow
                Action: ["secretsmanager:GetSecretValue"]
                Resource: !Ref Keys
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: !GetAtt WebhookQueue.Arn

  WebhooksIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties:
      ApiId: !Ref Api
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt WebhooksFunction.Arn
      PayloadFormatVersion: "2.0"

  WebhooksPermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !Ref WebhooksFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*

  WebhooksRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/webhooks
      Target: !Sub integrations/${WebhooksIntegration}

  WebhooksBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/webhooks/{proxy+}
      Target: !Sub integrations/${WebhooksIntegration}

  EventsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/events
      Target: !Sub integrations/${WebhooksIntegration}

  EventsBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/events/{proxy+}
      Target: !Sub integrations/${WebhooksIntegration}

  DeliveriesRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/deliveries
      Target: !Sub integrations/${WebhooksIntegration}

  # --- webhook-worker: delivers events

  WebhookWorkerFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: webhook-worker } }
    Properties:
      CodeUri: .
      Role: !GetAtt WebhookWorkerRole.Arn
      LoggingConfig: { LogGroup: !Ref WebhookWorkerLogs }
      Timeout: 45
      Events:
        Jobs:
          Type: SQS
          Properties:
            Queue: !GetAtt WebhookQueue.Arn
            BatchSize: 10
            FunctionResponseTypes: [ReportBatchItemFailures]
            ScalingConfig: { MaximumConcurrency: !If [UsualConcurrency, 20, !Ref WorkerConcurrency] }

  WebhookWorkerLogs:
    Type: AWS::Logs::LogGroup
    Properties: { RetentionInDays: !Ref LogRetentionDays }

  WebhookWorkerRole:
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
                Resource: !GetAtt WebhookWorkerLogs.Arn
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:GetItem", "dynamodb:PutItem", "dynamodb:UpdateItem"]
                Resource: !GetAtt MainTable.Arn
              - Effect: Allow
                Action: ["secretsmanager:GetSecretValue"]
                Resource: !Ref Keys
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: !GetAtt WebhookQueue.Arn
              - Effect: Allow
                Action: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes"]
                Resource: !GetAtt WebhookQueue.Arn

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
            ScalingConfig: { MaximumConcurrency: !If [UsualConcurrency, 20, !Ref WorkerConcurrency] }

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
                Resource: [!GetAtt BankQueue.Arn, !GetAtt WebhookQueue.Arn]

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
      # A long file is handed on through the function's own queue, more times than Lambda's loop detection allows.
      RecursiveLoop: Allow
      Timeout: 120
      MemorySize: 256
      Events:
        Jobs:
          Type: SQS
          Properties:
            Queue: !GetAtt BankQueue.Arn
            BatchSize: 1
            FunctionResponseTypes: [ReportBatchItemFailures]
            ScalingConfig: { MaximumConcurrency: !If [UsualConcurrency, 20, !Ref WorkerConcurrency] }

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
                Resource: !GetAtt WebhookQueue.Arn
              - Effect: Allow
                Action: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes", "sqs:SendMessage"]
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
      MemorySize: 512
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
                Action: ["sqs:SendMessage", "sqs:GetQueueAttributes"]
                Resource: [!GetAtt BillingQueue.Arn, !GetAtt PosQueue.Arn, !GetAtt BankQueue.Arn, !GetAtt WebhookQueue.Arn]

  # --- Alarms. docs/operating.md says what to do about each.

  AlarmTopic:
    Type: AWS::SNS::Topic

  AlarmSubscription:
    Type: AWS::SNS::Subscription
    Condition: HasAlarmEmail
    Properties: { TopicArn: !Ref AlarmTopic, Protocol: email, Endpoint: !Ref AlarmEmail }

  OverdueFilter:
    Type: AWS::Logs::MetricFilter
    Properties:
      LogGroupName: !Ref SchedulerLogs
      FilterPattern: '{ $.message = "tick" }'
      MetricTransformations: [{ MetricNamespace: !Sub "cardledger/${AWS::StackName}", MetricName: OverdueSeconds, MetricValue: "$.overdue_seconds" }]

  OverdueWorkAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Work has been due for more than an hour, or the scheduler has stopped.
      Namespace: !Sub cardledger/${AWS::StackName}
      MetricName: OverdueSeconds
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 2
      ComparisonOperator: GreaterThanThreshold
      Threshold: 3600
      TreatMissingData: breaching
      AlarmActions: [!Ref AlarmTopic]

  BillingFailuresFilter:
    Type: AWS::Logs::MetricFilter
    Properties:
      LogGroupName: !Ref BillingWorkerLogs
      FilterPattern: '{ $.message = "job failed" }'
      MetricTransformations: [{ MetricNamespace: !Sub "cardledger/${AWS::StackName}", MetricName: FailedJobs, MetricValue: "1" }]

  PosFailuresFilter:
    Type: AWS::Logs::MetricFilter
    Properties:
      LogGroupName: !Ref PosWorkerLogs
      FilterPattern: '{ $.message = "job failed" }'
      MetricTransformations: [{ MetricNamespace: !Sub "cardledger/${AWS::StackName}", MetricName: FailedJobs, MetricValue: "1" }]

  BankFailuresFilter:
    Type: AWS::Logs::MetricFilter
    Properties:
      LogGroupName: !Ref BankWorkerLogs
      FilterPattern: '{ $.message = "job failed" }'
      MetricTransformations: [{ MetricNamespace: !Sub "cardledger/${AWS::StackName}", MetricName: FailedJobs, MetricValue: "1" }]

  WebhookFailuresFilter:
    Type: AWS::Logs::MetricFilter
    Properties:
      LogGroupName: !Ref WebhookWorkerLogs
      FilterPattern: '{ $.message = "job failed" }'
      MetricTransformations: [{ MetricNamespace: !Sub "cardledger/${AWS::StackName}", MetricName: FailedJobs, MetricValue: "1" }]

  FailingWorkAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A job has failed and has been put off.
      Namespace: !Sub cardledger/${AWS::StackName}
      MetricName: FailedJobs
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  BillingDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A message for billing-worker could not be handled.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: !GetAtt BillingDeadLetters.QueueName }]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  BillingWorkerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: billing-worker has crashed or timed out.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{ Name: FunctionName, Value: !Ref BillingWorkerFunction }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  PosDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A message for pos-worker could not be handled.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: !GetAtt PosDeadLetters.QueueName }]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  PosWorkerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: pos-worker has crashed or timed out.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{ Name: FunctionName, Value: !Ref PosWorkerFunction }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  BankDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A message for bank-worker could not be handled.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: !GetAtt BankDeadLetters.QueueName }]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  BankWorkerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: bank-worker has crashed or timed out.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{ Name: FunctionName, Value: !Ref BankWorkerFunction }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  WebhookDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A message for webhook-worker could not be handled.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: !GetAtt WebhookDeadLetters.QueueName }]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  WebhookWorkerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: webhook-worker has crashed or timed out.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{ Name: FunctionName, Value: !Ref WebhookWorkerFunction }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  ApiErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The API is answering with 5xx.
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions: [{ Name: ApiId, Value: !Ref Api }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 4
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  LambdaThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The account's Lambda concurrency, which all its functions share, has run out.
      Namespace: AWS/Lambda
      MetricName: Throttles
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  # A table's own figures leave out its indexes.
  TableReadThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: DynamoDB is throttling reads.
      Namespace: AWS/DynamoDB
      MetricName: ReadThrottleEvents
      Dimensions: [{ Name: TableName, Value: !Ref MainTable }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 2
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  TableWriteThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: DynamoDB is throttling writes.
      Namespace: AWS/DynamoDB
      MetricName: WriteThrottleEvents
      Dimensions: [{ Name: TableName, Value: !Ref MainTable }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 2
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  DueIndexReadThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: DynamoDB is throttling reads of the due index.
      Namespace: AWS/DynamoDB
      MetricName: ReadThrottleEvents
      Dimensions: [{ Name: TableName, Value: !Ref MainTable }, { Name: GlobalSecondaryIndexName, Value: due }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 2
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  DueIndexWriteThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: DynamoDB is throttling writes to the due index.
      Namespace: AWS/DynamoDB
      MetricName: WriteThrottleEvents
      Dimensions: [{ Name: TableName, Value: !Ref MainTable }, { Name: GlobalSecondaryIndexName, Value: due }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 2
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  ListingIndexReadThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: DynamoDB is throttling reads of the listing index.
      Namespace: AWS/DynamoDB
      MetricName: ReadThrottleEvents
      Dimensions: [{ Name: TableName, Value: !Ref MainTable }, { Name: GlobalSecondaryIndexName, Value: listing }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 2
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  ListingIndexWriteThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: DynamoDB is throttling writes to the listing index.
      Namespace: AWS/DynamoDB
      MetricName: WriteThrottleEvents
      Dimensions: [{ Name: TableName, Value: !Ref MainTable }, { Name: GlobalSecondaryIndexName, Value: listing }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 2
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

Outputs:
  Url:
    Value: !GetAtt Api.ApiEndpoint
  Console:
    Value: !Sub ${Api.ApiEndpoint}/console
  MainTable:
    Value: !Ref MainTable
  Keys:
    Value: !Ref Keys
  PosSecret:
    Value: !Ref PosSecret
  AlarmTopic:
    Value: !Ref AlarmTopic
  UserPool:
    Condition: OwnPool
    Value: !Ref UserPool
  UserPoolClient:
    Condition: OwnPool
    Value: !Ref UserPoolClient
