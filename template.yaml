# The one statement of routes, tables, queues, schedules and permissions.
# The local stack creates its tables and queues from this file, and routes requests by it.
#
# What repeats is named with `&` where it first stands, and used again with `*`. SAM writes it out in full for
# CloudFormation. SAM also changes each resource in place, so a whole one is repeated with `<<`, which copies it.
AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: cardledger, a card and credit-account back end

Metadata:
  # It warns that a template with `<<` must be deployed through SAM, as this one must anyway.
  cfn-lint: { config: { ignore_checks: [W1100] } }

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
    Description: With an outside issuer, the id of the public client that the console and the customer's page sign in with.
  ConsoleScope:
    Type: String
    Default: openid
    Description: The scopes that the console asks for.
  CustomerScope:
    Type: String
    Default: openid
    Description: The scopes that the customer's page asks for.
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
    Description: The origins whose pages may call the API, and that a customer may come back to from the bank, separated by commas.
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
    Description: How many of each worker but the mail's may run at once, so that a billing day leaves room for the API.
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
    Description: Redsys's REST endpoint, whose host has its payment page too. The default is its test system.
  PosQueryUrl:
    Type: String
    Default: ""
    AllowedPattern: "(https://.+|http://127\\.0\\.0\\.1:.+)?"
    Description: Redsys's SOAP query service, if the acquirer has opened it. Without it, a charge whose outcome is unknown is refunded.
  PosMerchantCode:
    Type: String
    Default: ""
    AllowedPattern: "([0-9]{9})?"
    Description: The merchant code from the bank. Without it, only a ledger with a terminal of its own can charge cards.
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
        MAIL_QUEUE: !Ref MailQueue
        BATCH_QUEUE: !Ref BatchQueue
        KEYS_SECRET: !Ref Keys
        DEFAULT_LEDGER: !Ref DefaultLedger
        ALLOWED_ORIGINS: !Ref AllowedOrigins
        POS_MERCHANT_CODE: !Ref PosMerchantCode
        POS_TERMINAL: !Ref PosTerminal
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

  AccessLogs: &log-group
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
      CallbackURLs: [!Sub "${Api.ApiEndpoint}/console", !Sub "${Api.ApiEndpoint}/my"]
      LogoutURLs: [!Sub "${Api.ApiEndpoint}/console", !Sub "${Api.ApiEndpoint}/my"]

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

  BillingDeadLetters: &dead-letters
    Type: AWS::SQS::Queue
    Properties: { SqsManagedSseEnabled: true, MessageRetentionPeriod: 1209600 }

  PosQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      VisibilityTimeout: 900
      RedrivePolicy: { deadLetterTargetArn: !GetAtt PosDeadLetters.Arn, maxReceiveCount: 5 }

  PosDeadLetters: { <<: *dead-letters }

  BankQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      VisibilityTimeout: 720
      RedrivePolicy: { deadLetterTargetArn: !GetAtt BankDeadLetters.Arn, maxReceiveCount: 5 }

  BankDeadLetters: { <<: *dead-letters }

  WebhookQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      VisibilityTimeout: 270
      RedrivePolicy: { deadLetterTargetArn: !GetAtt WebhookDeadLetters.Arn, maxReceiveCount: 5 }

  WebhookDeadLetters: { <<: *dead-letters }

  MailQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      VisibilityTimeout: 720
      RedrivePolicy: { deadLetterTargetArn: !GetAtt MailDeadLetters.Arn, maxReceiveCount: 5 }

  MailDeadLetters: { <<: *dead-letters }

  BatchQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      VisibilityTimeout: 720
      RedrivePolicy: { deadLetterTargetArn: !GetAtt BatchDeadLetters.Arn, maxReceiveCount: 5 }

  BatchDeadLetters: { <<: *dead-letters }

  # --- accounts: accounts and their customers

  AccountsFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: accounts } }
    Properties:
      CodeUri: .
      Role: !GetAtt AccountsRole.Arn
      LoggingConfig: { LogGroup: !Ref AccountsLogs }

  AccountsLogs: { <<: *log-group }

  AccountsRole:
    Type: AWS::IAM::Role
    # An earlier release served these paths here. In an upgrade they lead elsewhere before the role or the code changes.
    DependsOn:
      [LedgersRoute, CallerRoute, ProfilesRoute, ProfilesBelowRoute, ActivityRoute, ActivityBelowRoute,
       JournalRoute, JournalBelowRoute, TrialBalanceRoute, TrialBalanceBelowRoute, FailedWorkRoute, FailedWorkBelowRoute]
    Properties:
      AssumeRolePolicyDocument: &for-lambda
        Version: "2012-10-17"
        Statement: [{ Effect: Allow, Action: "sts:AssumeRole", Principal: { Service: lambda.amazonaws.com } }]
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - &write-logs
                Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt AccountsLogs.Arn
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:UpdateItem", "dynamodb:DeleteItem",
                         "dynamodb:ConditionCheckItem"]
                Resource: !GetAtt MainTable.Arn
              - &query-listing
                Effect: Allow
                Action: ["dynamodb:Query"]
                Resource: !Sub ${MainTable.Arn}/index/listing
              - &read-keys
                Effect: Allow
                Action: ["secretsmanager:GetSecretValue"]
                Resource: !Ref Keys
              - &raise-events-and-charges
                Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: [!GetAtt PosQueue.Arn, !GetAtt WebhookQueue.Arn]

  AccountsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: &integration
      ApiId: !Ref Api
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt AccountsFunction.Arn
      PayloadFormatVersion: "2.0"

  AccountsPermission:
    Type: AWS::Lambda::Permission
    Properties: &permission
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

  # --- ledgers: a ledger's settings, profiles and campaigns

  LedgersFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: ledgers } }
    Properties:
      CodeUri: .
      Role: !GetAtt LedgersRole.Arn
      LoggingConfig: { LogGroup: !Ref LedgersLogs }

  LedgersLogs: { <<: *log-group }

  LedgersRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt LedgersLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:DeleteItem", "dynamodb:ConditionCheckItem"]
                Resource: !GetAtt MainTable.Arn
              - *read-keys
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: !GetAtt BillingQueue.Arn

  LedgersIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { <<: *integration, IntegrationUri: !GetAtt LedgersFunction.Arn }

  LedgersPermission:
    Type: AWS::Lambda::Permission
    Properties: { <<: *permission, FunctionName: !Ref LedgersFunction }

  LedgersRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: LedgersPermission
    Properties: &to-ledgers
      ApiId: !Ref Api
      RouteKey: ANY /ledger/ledgers/{proxy+}
      Target: !Sub integrations/${LedgersIntegration}

  CallerRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: LedgersPermission
    Properties: { <<: *to-ledgers, RouteKey: "ANY /ledger/me/{proxy+}" }

  ProfilesRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: LedgersPermission
    Properties: { <<: *to-ledgers, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/profiles" }

  ProfilesBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: LedgersPermission
    Properties: { <<: *to-ledgers, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/profiles/{proxy+}" }

  CampaignsRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: LedgersPermission
    Properties: { <<: *to-ledgers, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/campaigns" }

  CampaignsBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: LedgersPermission
    Properties: { <<: *to-ledgers, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/campaigns/{proxy+}" }

  ActivityRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: LedgersPermission
    Properties: { <<: *to-ledgers, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/activity" }

  ActivityBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: LedgersPermission
    Properties: { <<: *to-ledgers, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/activity/{proxy+}" }

  TermChangesRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: LedgersPermission
    Properties: { <<: *to-ledgers, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/term-changes" }

  TermChangesBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: LedgersPermission
    Properties: { <<: *to-ledgers, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/term-changes/{proxy+}" }

  # --- books: the journal and the trial balance

  BooksFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: books } }
    Properties:
      CodeUri: .
      Role: !GetAtt BooksRole.Arn
      LoggingConfig: { LogGroup: !Ref BooksLogs }
      MemorySize: 512

  BooksLogs: { <<: *log-group }

  BooksRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt BooksLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:UpdateItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt MainTable.Arn
              - *query-listing
              - *read-keys

  BooksIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { <<: *integration, IntegrationUri: !GetAtt BooksFunction.Arn }

  BooksPermission:
    Type: AWS::Lambda::Permission
    Properties: { <<: *permission, FunctionName: !Ref BooksFunction }

  JournalRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: BooksPermission
    Properties: &to-books
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/journal
      Target: !Sub integrations/${BooksIntegration}

  JournalBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: BooksPermission
    Properties: { <<: *to-books, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/journal/{proxy+}" }

  TrialBalanceRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: BooksPermission
    Properties: { <<: *to-books, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/trial-balance" }

  TrialBalanceBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: BooksPermission
    Properties: { <<: *to-books, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/trial-balance/{proxy+}" }

  OverviewRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: BooksPermission
    Properties: { <<: *to-books, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/overview" }

  OverviewBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: BooksPermission
    Properties: { <<: *to-books, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/overview/{proxy+}" }

  SieRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: BooksPermission
    Properties: { <<: *to-books, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/sie" }

  SellersRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: BooksPermission
    Properties: { <<: *to-books, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/sellers" }

  SellersBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: BooksPermission
    Properties: { <<: *to-books, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/sellers/{proxy+}" }

  CharityRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: BooksPermission
    Properties: { <<: *to-books, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/charity" }

  CharityBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: BooksPermission
    Properties: { <<: *to-books, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/charity/{proxy+}" }

  LoansRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: BooksPermission
    Properties: { <<: *to-books, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/loans" }

  LoansBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: BooksPermission
    Properties: { <<: *to-books, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/loans/{proxy+}" }

  # --- failed-work: the work that keeps failing

  FailedWorkFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: failed-work } }
    Properties:
      CodeUri: .
      Role: !GetAtt FailedWorkRole.Arn
      LoggingConfig: { LogGroup: !Ref FailedWorkLogs }

  FailedWorkLogs: { <<: *log-group }

  FailedWorkRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt FailedWorkLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:PutItem", "dynamodb:UpdateItem"]
                Resource: !GetAtt MainTable.Arn
              - *query-listing
              - *read-keys

  FailedWorkIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { <<: *integration, IntegrationUri: !GetAtt FailedWorkFunction.Arn }

  FailedWorkPermission:
    Type: AWS::Lambda::Permission
    Properties: { <<: *permission, FunctionName: !Ref FailedWorkFunction }

  FailedWorkRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: FailedWorkPermission
    Properties: &to-failed-work
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/failed-work
      Target: !Sub integrations/${FailedWorkIntegration}

  FailedWorkBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: FailedWorkPermission
    Properties: { <<: *to-failed-work, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/failed-work/{proxy+}" }

  # --- authorizations: the sellers' API

  AuthorizationsFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: authorizations } }
    Properties:
      CodeUri: .
      Role: !GetAtt AuthorizationsRole.Arn
      LoggingConfig: { LogGroup: !Ref AuthorizationsLogs }

  AuthorizationsLogs: { <<: *log-group }

  AuthorizationsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt AuthorizationsLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:UpdateItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt MainTable.Arn
              - *read-keys
              - &raise-events
                Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: !GetAtt WebhookQueue.Arn

  AuthorizationsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { <<: *integration, IntegrationUri: !GetAtt AuthorizationsFunction.Arn }

  AuthorizationsPermission:
    Type: AWS::Lambda::Permission
    Properties: { <<: *permission, FunctionName: !Ref AuthorizationsFunction }

  AuthorizationsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account-acquiring/{proxy+}
      Target: !Sub integrations/${AuthorizationsIntegration}

  # --- documents: bills as PDFs, and those that need paper

  DocumentsFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: documents } }
    Properties:
      CodeUri: .
      Role: !GetAtt DocumentsRole.Arn
      LoggingConfig: { LogGroup: !Ref DocumentsLogs }
      MemorySize: 512

  DocumentsLogs: { <<: *log-group }

  DocumentsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt DocumentsLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt MainTable.Arn
              - *query-listing
              - *read-keys

  DocumentsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { <<: *integration, IntegrationUri: !GetAtt DocumentsFunction.Arn }

  DocumentsPermission:
    Type: AWS::Lambda::Permission
    Properties: { <<: *permission, FunctionName: !Ref DocumentsFunction }

  DocumentsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: &to-documents
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/accounts/{accountNo}/bills/{billId}/{proxy+}
      Target: !Sub integrations/${DocumentsIntegration}

  NoticesRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: DocumentsPermission
    Properties: { <<: *to-documents, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/accounts/{accountNo}/term-changes/{changeId}/{proxy+}" }

  UndeliveredRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: DocumentsPermission
    Properties: { <<: *to-documents, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/undelivered-documents" }

  UndeliveredBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: DocumentsPermission
    Properties: { <<: *to-documents, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/undelivered-documents/{proxy+}" }

  # --- wallets: the wallet API

  WalletsFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: wallets } }
    Properties:
      CodeUri: .
      Role: !GetAtt WalletsRole.Arn
      LoggingConfig: { LogGroup: !Ref WalletsLogs }

  WalletsLogs: { <<: *log-group }

  WalletsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt WalletsLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:PutItem", "dynamodb:UpdateItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt MainTable.Arn
              - *read-keys

  WalletsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { <<: *integration, IntegrationUri: !GetAtt WalletsFunction.Arn }

  WalletsPermission:
    Type: AWS::Lambda::Permission
    Properties: { <<: *permission, FunctionName: !Ref WalletsFunction }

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

  InstallmentsLogs: { <<: *log-group }

  InstallmentsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt InstallmentsLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:UpdateItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt MainTable.Arn
              - *query-listing
              - *read-keys
              - *raise-events

  InstallmentsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { <<: *integration, IntegrationUri: !GetAtt InstallmentsFunction.Arn }

  InstallmentsPermission:
    Type: AWS::Lambda::Permission
    Properties: { <<: *permission, FunctionName: !Ref InstallmentsFunction }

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

  TopupsLogs: { <<: *log-group }

  TopupsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt TopupsLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:PutItem", "dynamodb:UpdateItem", "dynamodb:ConditionCheckItem"]
                Resource: !GetAtt MainTable.Arn
              - *query-listing
              - *read-keys

  TopupsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { <<: *integration, IntegrationUri: !GetAtt TopupsFunction.Arn }

  TopupsPermission:
    Type: AWS::Lambda::Permission
    Properties: { <<: *permission, FunctionName: !Ref TopupsFunction }

  TopupBatchRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: &to-topups
      ApiId: !Ref Api
      RouteKey: ANY /topup-card
      Target: !Sub integrations/${TopupsIntegration}

  TopupsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { <<: *to-topups, RouteKey: "ANY /topup-card/{proxy+}" }

  # --- stored-cards: the card verification API. Its clients call //creditcard, so it takes every other path

  StoredCardsFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: stored-cards } }
    Properties:
      CodeUri: .
      Role: !GetAtt StoredCardsRole.Arn
      LoggingConfig: { LogGroup: !Ref StoredCardsLogs }

  StoredCardsLogs: { <<: *log-group }

  StoredCardsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt StoredCardsLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:PutItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt MainTable.Arn
              - Effect: Allow
                Action: ["dynamodb:PutItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt CardSecretsTable.Arn
              - *read-keys
              - *raise-events-and-charges

  StoredCardsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { <<: *integration, IntegrationUri: !GetAtt StoredCardsFunction.Arn }

  StoredCardsPermission:
    Type: AWS::Lambda::Permission
    Properties: { <<: *permission, FunctionName: !Ref StoredCardsFunction }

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
          POS_SIGNATURE_VERSION: !Ref PosSignatureVersion
          POS_TIMEOUT: !Ref PosTimeoutSeconds
          POS_SECRET: !Ref PosSecret
      Events:
        Jobs:
          Type: SQS
          Properties: &jobs
            Queue: !GetAtt PosQueue.Arn
            BatchSize: 10
            FunctionResponseTypes: [ReportBatchItemFailures]
            ScalingConfig: { MaximumConcurrency: !If [UsualConcurrency, 20, !Ref WorkerConcurrency] }

  PosWorkerLogs: { <<: *log-group }

  PosWorkerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt PosWorkerLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:GetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:UpdateItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt MainTable.Arn
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt CardSecretsTable.Arn
              - &read-keys-and-merchant-secret
                Effect: Allow
                Action: ["secretsmanager:GetSecretValue"]
                Resource: [!Ref Keys, !Ref PosSecret]
              - *raise-events-and-charges
              - &take-jobs
                Effect: Allow
                Action: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes"]
                Resource: !GetAtt PosQueue.Arn

  # --- card-pages: the way to the bank's page and back, and the bank's notifications

  CardPagesFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: card-pages } }
    Properties:
      CodeUri: .
      Role: !GetAtt CardPagesRole.Arn
      LoggingConfig: { LogGroup: !Ref CardPagesLogs }
      Environment:
        Variables:
          POS_URL: !Ref PosUrl
          POS_SIGNATURE_VERSION: !Ref PosSignatureVersion
          POS_SECRET: !Ref PosSecret

  CardPagesLogs: { <<: *log-group }

  CardPagesRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt CardPagesLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt MainTable.Arn
              - *read-keys-and-merchant-secret
              - *raise-events-and-charges

  CardPagesIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { <<: *integration, IntegrationUri: !GetAtt CardPagesFunction.Arn }

  CardPagesPermission:
    Type: AWS::Lambda::Permission
    Properties: { <<: *permission, FunctionName: !Ref CardPagesFunction }

  CardPagesRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: ANY /pay/{proxy+}
      Target: !Sub integrations/${CardPagesIntegration}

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
          CUSTOMER_SCOPE: !Ref CustomerScope

  ConsoleLogs: { <<: *log-group }

  ConsoleRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt ConsoleLogs.Arn }

  ConsoleIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { <<: *integration, IntegrationUri: !GetAtt ConsoleFunction.Arn }

  ConsolePermission:
    Type: AWS::Lambda::Permission
    Properties: { <<: *permission, FunctionName: !Ref ConsoleFunction }

  ConsoleRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: &to-console
      ApiId: !Ref Api
      RouteKey: ANY /console
      Target: !Sub integrations/${ConsoleIntegration}

  ConsoleBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { <<: *to-console, RouteKey: "ANY /console/{proxy+}" }

  CustomerPageRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { <<: *to-console, RouteKey: "ANY /my" }

  CustomerPageBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { <<: *to-console, RouteKey: "ANY /my/{proxy+}" }

  ReferenceRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { <<: *to-console, RouteKey: "ANY /docs" }

  OpenApiRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { <<: *to-console, RouteKey: "ANY /openapi.json" }

  # --- webhooks: webhooks, events and deliveries

  WebhooksFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: webhooks } }
    Properties:
      CodeUri: .
      Role: !GetAtt WebhooksRole.Arn
      LoggingConfig: { LogGroup: !Ref WebhooksLogs }

  WebhooksLogs: { <<: *log-group }

  WebhooksRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt WebhooksLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:PutItem"]
                Resource: !GetAtt MainTable.Arn
              - *query-listing
              - *read-keys
              - *raise-events

  WebhooksIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { <<: *integration, IntegrationUri: !GetAtt WebhooksFunction.Arn }

  WebhooksPermission:
    Type: AWS::Lambda::Permission
    Properties: { <<: *permission, FunctionName: !Ref WebhooksFunction }

  WebhooksRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: &to-webhooks
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/webhooks
      Target: !Sub integrations/${WebhooksIntegration}

  WebhooksBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { <<: *to-webhooks, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/webhooks/{proxy+}" }

  EventsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { <<: *to-webhooks, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/events" }

  EventsBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { <<: *to-webhooks, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/events/{proxy+}" }

  DeliveriesRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { <<: *to-webhooks, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/deliveries" }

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
          Properties: { <<: *jobs, Queue: !GetAtt WebhookQueue.Arn }

  WebhookWorkerLogs: { <<: *log-group }

  WebhookWorkerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt WebhookWorkerLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:GetItem", "dynamodb:PutItem", "dynamodb:UpdateItem"]
                Resource: !GetAtt MainTable.Arn
              - *read-keys
              - *raise-events
              - { <<: *take-jobs, Resource: !GetAtt WebhookQueue.Arn }

  # --- mail-worker: mails bills, letters and notices, and hears of those that bounce

  MailWorkerFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: mail-worker } }
    Properties:
      CodeUri: .
      Role: !GetAtt MailWorkerRole.Arn
      LoggingConfig: { LogGroup: !Ref MailWorkerLogs }
      Timeout: 120
      MemorySize: 512
      Environment:
        Variables:
          MAIL_CONFIGURATION: !Ref MailConfiguration
          SITE_URL: !GetAtt Api.ApiEndpoint
          AWS_ENDPOINT_URL_SESV2: ""
      Events:
        Jobs:
          Type: SQS
          # More would only be told by SES to wait.
          Properties: { <<: *jobs, Queue: !GetAtt MailQueue.Arn, ScalingConfig: { MaximumConcurrency: 2 } }

  MailWorkerLogs: { <<: *log-group }

  MailWorkerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt MailWorkerLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:GetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:UpdateItem"]
                Resource: !GetAtt MainTable.Arn
              - { <<: *take-jobs, Resource: !GetAtt MailQueue.Arn }
              # Each ledger names its own sender, so no one identity can be named here.
              - Effect: Allow
                Action: ["ses:SendEmail", "ses:SendRawEmail"]
                Resource:
                  - !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:identity/*
                  - !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:configuration-set/${MailConfiguration}

  # SES stops sending to an address that has bounced for good or complained, and reports each later mail to it the same way.
  MailConfiguration:
    Type: AWS::SES::ConfigurationSet
    Properties:
      SuppressionOptions: { SuppressedReasons: [BOUNCE, COMPLAINT] }

  MailReports:
    Type: AWS::SES::ConfigurationSetEventDestination
    Properties:
      ConfigurationSetName: !Ref MailConfiguration
      EventDestination:
        Enabled: true
        MatchingEventTypes: [bounce, reject, complaint]
        EventBridgeDestination: { EventBusArn: !Sub "arn:${AWS::Partition}:events:${AWS::Region}:${AWS::AccountId}:event-bus/default" }

  # A report names the addresses. Only its two tags reach the queue.
  MailBounceRule:
    Type: AWS::Events::Rule
    Properties:
      EventPattern:
        source: [aws.ses]
        detail-type: [Email Bounced, Email Rejected, Email Complaint Received]
        detail: { mail: { tags: { "ses:configuration-set": [!Ref MailConfiguration] } } }
      Targets:
        - Id: mail-worker
          Arn: !GetAtt MailQueue.Arn
          InputTransformer:
            InputPathsMap: { ledger: "$.detail.mail.tags.ledger[0]", mailing: "$.detail.mail.tags.mailing[0]" }
            InputTemplate: '{"ledger": "<ledger>", "task": "bounce", "id": "<mailing>"}'

  MailBouncePermission:
    Type: AWS::SQS::QueuePolicy
    Properties:
      Queues: [!Ref MailQueue]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: { Service: events.amazonaws.com }
            Action: sqs:SendMessage
            Resource: !GetAtt MailQueue.Arn
            Condition: { ArnEquals: { "aws:SourceArn": !GetAtt MailBounceRule.Arn } }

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
          Properties: { <<: *jobs, Queue: !GetAtt BillingQueue.Arn }

  BillingWorkerLogs: { <<: *log-group }

  BillingWorkerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt BillingWorkerLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:GetItem", "dynamodb:PutItem", "dynamodb:UpdateItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt MainTable.Arn
              - { <<: *take-jobs, Resource: !GetAtt BillingQueue.Arn }
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: [!GetAtt BillingQueue.Arn, !GetAtt WebhookQueue.Arn]

  # --- bank-files: the API for the bank's files

  BankFilesFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: bank-files } }
    Properties:
      CodeUri: .
      Role: !GetAtt BankFilesRole.Arn
      LoggingConfig: { LogGroup: !Ref BankFilesLogs }
      MemorySize: 512

  BankFilesLogs: { <<: *log-group }

  BankFilesRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt BankFilesLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:UpdateItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt MainTable.Arn
              - *query-listing
              - *read-keys
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: [!GetAtt BankQueue.Arn, !GetAtt WebhookQueue.Arn]

  BankFilesIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { <<: *integration, IntegrationUri: !GetAtt BankFilesFunction.Arn }

  BankFilesPermission:
    Type: AWS::Lambda::Permission
    Properties: { <<: *permission, FunctionName: !Ref BankFilesFunction }

  BankFilesRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: &to-bank-files
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/bank-files
      Target: !Sub integrations/${BankFilesIntegration}

  BankFilesBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { <<: *to-bank-files, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/bank-files/{proxy+}" }

  UnmatchedRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { <<: *to-bank-files, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/unmatched-payments" }

  UnmatchedBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { <<: *to-bank-files, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/unmatched-payments/{proxy+}" }

  AutogiroFilesRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { <<: *to-bank-files, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/autogiro-files" }

  AutogiroFilesBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties: { <<: *to-bank-files, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/autogiro-files/{proxy+}" }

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
          Properties: { <<: *jobs, Queue: !GetAtt BankQueue.Arn, BatchSize: 1 }

  BankWorkerLogs: { <<: *log-group }

  BankWorkerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt BankWorkerLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:GetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:UpdateItem", "dynamodb:DeleteItem"]
                Resource: !GetAtt MainTable.Arn
              - *query-listing
              - *read-keys
              - *raise-events
              - Effect: Allow
                Action: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes", "sqs:SendMessage"]
                Resource: !GetAtt BankQueue.Arn

  # --- account-imports: the API for files of accounts

  AccountImportsFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: account-imports } }
    Properties:
      CodeUri: .
      Role: !GetAtt AccountImportsRole.Arn
      LoggingConfig: { LogGroup: !Ref AccountImportsLogs }
      MemorySize: 1024

  AccountImportsLogs: { <<: *log-group }

  AccountImportsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt AccountImportsLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:UpdateItem"]
                Resource: !GetAtt MainTable.Arn
              - *read-keys
              - Effect: Allow
                Action: ["sqs:SendMessage"]
                Resource: !GetAtt BatchQueue.Arn

  AccountImportsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { <<: *integration, IntegrationUri: !GetAtt AccountImportsFunction.Arn }

  AccountImportsPermission:
    Type: AWS::Lambda::Permission
    Properties: { <<: *permission, FunctionName: !Ref AccountImportsFunction }

  AccountImportsRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: AccountImportsPermission
    Properties: &to-account-imports
      ApiId: !Ref Api
      RouteKey: ANY /ledger/credit-account/v1/{ledger}/account-imports
      Target: !Sub integrations/${AccountImportsIntegration}

  AccountImportsBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: AccountImportsPermission
    Properties: { <<: *to-account-imports, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/account-imports/{proxy+}" }

  # --- privacy: a customer's export and erasure

  PrivacyFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: privacy } }
    Properties:
      CodeUri: .
      Role: !GetAtt PrivacyRole.Arn
      LoggingConfig: { LogGroup: !Ref PrivacyLogs }
      MemorySize: 512

  PrivacyLogs: { <<: *log-group }

  PrivacyRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt PrivacyLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:Scan", "dynamodb:PutItem", "dynamodb:DeleteItem",
                         "dynamodb:ConditionCheckItem"]
                Resource: !GetAtt MainTable.Arn
              - *query-listing
              - *read-keys

  PrivacyIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties: { <<: *integration, IntegrationUri: !GetAtt PrivacyFunction.Arn }

  PrivacyPermission:
    Type: AWS::Lambda::Permission
    Properties: { <<: *permission, FunctionName: !Ref PrivacyFunction }

  BelowCustomerRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: PrivacyPermission
    Properties: &to-privacy
      ApiId: !Ref Api
      RouteKey: ANY /ledger/customers/v1/{ledger}/customer/{customerNo}/{proxy+}
      Target: !Sub integrations/${PrivacyIntegration}

  ErasuresRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: PrivacyPermission
    Properties: { <<: *to-privacy, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/erasures" }

  ErasuresBelowRoute:
    Type: AWS::ApiGatewayV2::Route
    DependsOn: PrivacyPermission
    Properties: { <<: *to-privacy, RouteKey: "ANY /ledger/credit-account/v1/{ledger}/erasures/{proxy+}" }

  # --- batch-worker: imports of accounts, erasures, searches, and the sellers of old entries

  BatchWorkerFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: rust-cargolambda, BuildProperties: { Binary: batch-worker } }
    Properties:
      CodeUri: .
      Role: !GetAtt BatchWorkerRole.Arn
      LoggingConfig: { LogGroup: !Ref BatchWorkerLogs }
      # A long file is handed on through the function's own queue, as bank-worker's is.
      RecursiveLoop: Allow
      Timeout: 120
      MemorySize: 512
      Events:
        Jobs:
          Type: SQS
          Properties: { <<: *jobs, Queue: !GetAtt BatchQueue.Arn, BatchSize: 1 }

  BatchWorkerLogs: { <<: *log-group }

  BatchWorkerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt BatchWorkerLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:GetItem", "dynamodb:Query", "dynamodb:Scan", "dynamodb:PutItem",
                         "dynamodb:UpdateItem", "dynamodb:DeleteItem", "dynamodb:ConditionCheckItem"]
                Resource: !GetAtt MainTable.Arn
              - *query-listing
              - *read-keys
              - Effect: Allow
                Action: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes", "sqs:SendMessage"]
                Resource: !GetAtt BatchQueue.Arn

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

  SchedulerLogs: { <<: *log-group }

  SchedulerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *for-lambda
      Policies:
        - PolicyName: function
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - { <<: *write-logs, Resource: !GetAtt SchedulerLogs.Arn }
              - Effect: Allow
                Action: ["dynamodb:Query"]
                Resource: !Sub ${MainTable.Arn}/index/due
              - Effect: Allow
                Action: ["sqs:SendMessage", "sqs:GetQueueAttributes"]
                Resource: [!GetAtt BillingQueue.Arn, !GetAtt PosQueue.Arn, !GetAtt BankQueue.Arn, !GetAtt WebhookQueue.Arn, !GetAtt MailQueue.Arn,
                           !GetAtt BatchQueue.Arn]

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
    Properties: &failed-jobs
      LogGroupName: !Ref BillingWorkerLogs
      FilterPattern: '{ $.message = "job failed" }'
      MetricTransformations: [{ MetricNamespace: !Sub "cardledger/${AWS::StackName}", MetricName: FailedJobs, MetricValue: "1" }]

  PosFailuresFilter:
    Type: AWS::Logs::MetricFilter
    Properties: { <<: *failed-jobs, LogGroupName: !Ref PosWorkerLogs }

  BankFailuresFilter:
    Type: AWS::Logs::MetricFilter
    Properties: { <<: *failed-jobs, LogGroupName: !Ref BankWorkerLogs }

  WebhookFailuresFilter:
    Type: AWS::Logs::MetricFilter
    Properties: { <<: *failed-jobs, LogGroupName: !Ref WebhookWorkerLogs }

  MailFailuresFilter:
    Type: AWS::Logs::MetricFilter
    Properties: { <<: *failed-jobs, LogGroupName: !Ref MailWorkerLogs }

  BatchFailuresFilter:
    Type: AWS::Logs::MetricFilter
    Properties: { <<: *failed-jobs, LogGroupName: !Ref BatchWorkerLogs }

  FailingWorkAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties: &alarm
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

  PosFaultsFilter:
    Type: AWS::Logs::MetricFilter
    Properties: &terminal-faults
      LogGroupName: !Ref PosWorkerLogs
      FilterPattern: '{ $.message = "terminal fault" }'
      MetricTransformations: [{ MetricNamespace: !Sub "cardledger/${AWS::StackName}", MetricName: TerminalFaults, MetricValue: "1" }]

  PageFaultsFilter:
    Type: AWS::Logs::MetricFilter
    Properties: { <<: *terminal-faults, LogGroupName: !Ref CardPagesLogs }

  TerminalFaultAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties: { <<: *alarm, AlarmDescription: The card terminal has a fault., MetricName: TerminalFaults }

  BillingDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties: &dead-letters-alarm
      <<: *alarm
      AlarmDescription: A message for billing-worker could not be handled.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: !GetAtt BillingDeadLetters.QueueName }]
      Statistic: Maximum

  BillingWorkerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties: &crash-alarm
      <<: *alarm
      AlarmDescription: billing-worker has crashed or timed out.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{ Name: FunctionName, Value: !Ref BillingWorkerFunction }]

  PosDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *dead-letters-alarm
      AlarmDescription: A message for pos-worker could not be handled.
      Dimensions: [{ Name: QueueName, Value: !GetAtt PosDeadLetters.QueueName }]

  PosWorkerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *crash-alarm
      AlarmDescription: pos-worker has crashed or timed out.
      Dimensions: [{ Name: FunctionName, Value: !Ref PosWorkerFunction }]

  BankDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *dead-letters-alarm
      AlarmDescription: A message for bank-worker could not be handled.
      Dimensions: [{ Name: QueueName, Value: !GetAtt BankDeadLetters.QueueName }]

  BankWorkerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *crash-alarm
      AlarmDescription: bank-worker has crashed or timed out.
      Dimensions: [{ Name: FunctionName, Value: !Ref BankWorkerFunction }]

  WebhookDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *dead-letters-alarm
      AlarmDescription: A message for webhook-worker could not be handled.
      Dimensions: [{ Name: QueueName, Value: !GetAtt WebhookDeadLetters.QueueName }]

  WebhookWorkerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *crash-alarm
      AlarmDescription: webhook-worker has crashed or timed out.
      Dimensions: [{ Name: FunctionName, Value: !Ref WebhookWorkerFunction }]

  MailDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *dead-letters-alarm
      AlarmDescription: A message for mail-worker could not be handled.
      Dimensions: [{ Name: QueueName, Value: !GetAtt MailDeadLetters.QueueName }]

  MailWorkerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *crash-alarm
      AlarmDescription: mail-worker has crashed or timed out.
      Dimensions: [{ Name: FunctionName, Value: !Ref MailWorkerFunction }]

  BatchDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *dead-letters-alarm
      AlarmDescription: A message for batch-worker could not be handled.
      Dimensions: [{ Name: QueueName, Value: !GetAtt BatchDeadLetters.QueueName }]

  BatchWorkerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *crash-alarm
      AlarmDescription: batch-worker has crashed or timed out.
      Dimensions: [{ Name: FunctionName, Value: !Ref BatchWorkerFunction }]

  ApiErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *alarm
      AlarmDescription: The API is answering with 5xx.
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions: [{ Name: ApiId, Value: !Ref Api }]
      Threshold: 4

  LambdaThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *alarm
      AlarmDescription: The account's Lambda concurrency, which all its functions share, has run out.
      Namespace: AWS/Lambda
      MetricName: Throttles

  # A table's own figures leave out its indexes.
  TableReadThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties: &throttle-alarm
      <<: *alarm
      AlarmDescription: DynamoDB is throttling reads.
      Namespace: AWS/DynamoDB
      MetricName: ReadThrottleEvents
      Dimensions: [{ Name: TableName, Value: !Ref MainTable }]
      EvaluationPeriods: 2

  TableWriteThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *throttle-alarm
      AlarmDescription: DynamoDB is throttling writes.
      MetricName: WriteThrottleEvents

  DueIndexReadThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *throttle-alarm
      AlarmDescription: DynamoDB is throttling reads of the due index.
      Dimensions: [{ Name: TableName, Value: !Ref MainTable }, { Name: GlobalSecondaryIndexName, Value: due }]

  DueIndexWriteThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *throttle-alarm
      AlarmDescription: DynamoDB is throttling writes to the due index.
      MetricName: WriteThrottleEvents
      Dimensions: [{ Name: TableName, Value: !Ref MainTable }, { Name: GlobalSecondaryIndexName, Value: due }]

  ListingIndexReadThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *throttle-alarm
      AlarmDescription: DynamoDB is throttling reads of the listing index.
      Dimensions: [{ Name: TableName, Value: !Ref MainTable }, { Name: GlobalSecondaryIndexName, Value: listing }]

  ListingIndexWriteThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      <<: *throttle-alarm
      AlarmDescription: DynamoDB is throttling writes to the listing index.
      MetricName: WriteThrottleEvents
      Dimensions: [{ Name: TableName, Value: !Ref MainTable }, { Name: GlobalSecondaryIndexName, Value: listing }]

Outputs:
  Url:
    Value: !GetAtt Api.ApiEndpoint
  Console:
    Value: !Sub ${Api.ApiEndpoint}/console
  CustomerPage:
    Value: !Sub ${Api.ApiEndpoint}/my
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
