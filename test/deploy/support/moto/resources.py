"""The resource types that moto's CloudFormation lacks or gets wrong, each made through its service's own API."""

import json
from functools import cache

import boto3
from botocore import xform_name

TYPES = {}


@cache
def client_of(service, region):
    return boto3.client(service, region_name=region)


def as_text(properties):
    return {name: value if isinstance(value, str) else json.dumps(value) for name, value in properties.items()}


def provides(*kinds):
    def register(provider):
        TYPES.update({f"AWS::{kind}": provider for kind in kinds})
        return provider

    return register


class Resource:
    """`create` gives the resource's Ref, and may set its attributes."""

    service = None
    updatable = ()

    def __init__(self, kind, logical_id, region, properties):
        self.cf_resource_type, self.logical_resource_id, self.region = kind, logical_id, region
        self.attributes = {}
        self.physical_resource_id = self.create(properties) or logical_id

    def call(self, operation, properties=None, **parameters):
        """Passes those of the properties that the operation takes. Some APIs spell them in another case."""
        client = client_of(self.service, self.region)
        shape = client.meta.service_model.operation_model(operation).input_shape
        taken = {name.lower(): name for name in shape.members}
        given = {taken[name.lower()]: value for name, value in (properties or {}).items() if name.lower() in taken}
        return getattr(client, xform_name(operation))(**{**given, **parameters})

    def update(self, properties):
        changed = {name for name in {*properties, *self.applied} if properties.get(name) != self.applied.get(name)}
        refused = sorted(changed - set(self.updatable))
        if refused:
            raise NotImplementedError(f"{refused} changed. If AWS updates that in place, so must resources.py.")
        self.change(properties)

    def change(self, properties):
        self.create(properties)

    def delete(self):
        raise NotImplementedError(f"the update removes an {self.cf_resource_type}")

    def get_cfn_attribute(self, name):
        return self.attributes[name]


@provides("CDK::Metadata", "S3::BucketPolicy", "SQS::QueuePolicy", "SNS::TopicPolicy")
class Unused(Resource):
    """Nothing here would read or enforce these, so they are not stored."""

    updatable = ("Analytics", "PolicyDocument")

    def create(self, properties):
        pass


@provides("IAM::Policy")
class Policy(Resource):
    service = "iam"
    updatable = ("PolicyDocument",)

    def create(self, properties):
        for role in properties["Roles"]:
            self.call("PutRolePolicy", as_text(properties), RoleName=role)

    def delete(self):
        for role in self.applied["Roles"]:
            self.call("DeleteRolePolicy", self.applied, RoleName=role)


@provides("SecretsManager::Secret")
class Secret(Resource):
    service = "secretsmanager"
    updatable = ("Description",)

    def create(self, properties):
        recipe = properties["GenerateSecretString"]
        value = self.call("GetRandomPassword", recipe)["RandomPassword"]
        if "SecretStringTemplate" in recipe:
            value = json.dumps({**json.loads(recipe["SecretStringTemplate"]), recipe["GenerateStringKey"]: value})
        return self.call("CreateSecret", properties, SecretString=value)["ARN"]

    def change(self, properties):
        self.call("UpdateSecret", properties, SecretId=self.physical_resource_id)


@provides("DynamoDB::Table")
class Table(Resource):
    service = "dynamodb"

    def create(self, properties):
        given = properties.get("SSESpecification", {})
        encryption = {name.replace("SSEEnabled", "Enabled"): value for name, value in given.items()}
        table = self.call("CreateTable", properties, SSESpecification=encryption)["TableDescription"]
        if "TimeToLiveSpecification" in properties:
            self.call("UpdateTimeToLive", properties)
        self.attributes["Arn"] = table["TableArn"]
        return table["TableName"]


@provides("SQS::Queue")
class Queue(Resource):
    service = "sqs"
    updatable = ("RedrivePolicy", "VisibilityTimeout", "MessageRetentionPeriod")

    def create(self, properties):
        attributes = as_text(properties)
        name = attributes.pop("QueueName")
        url = self.call("CreateQueue", QueueName=name, Attributes=attributes)["QueueUrl"]
        arn = self.call("GetQueueAttributes", QueueUrl=url, AttributeNames=["QueueArn"])["Attributes"]["QueueArn"]
        self.attributes = {"Arn": arn, "QueueName": name}
        return url

    def change(self, properties):
        attributes = as_text({name: properties[name] for name in self.updatable if name in properties})
        self.call("SetQueueAttributes", QueueUrl=self.physical_resource_id, Attributes=attributes)


@provides("Lambda::Function")
class Function(Resource):
    service = "lambda"
    updatable = ("Code", "Description", "Environment", "MemorySize", "RecursiveLoop", "Runtime", "Timeout")

    def create(self, properties):
        self.attributes["Arn"] = self.call("CreateFunction", properties)["FunctionArn"]
        return properties["FunctionName"]

    def change(self, properties):
        self.call("UpdateFunctionConfiguration", properties)
        self.call("UpdateFunctionCode", properties, **properties["Code"])


@provides("Lambda::Version")
class Version(Resource):
    service = "lambda"

    def create(self, properties):
        version = self.call("PublishVersion", properties)
        self.attributes["Version"] = version["Version"]
        return version["FunctionArn"]

    def delete(self):
        self.call("DeleteFunction", self.applied, Qualifier=self.attributes["Version"])


@provides("Lambda::Alias")
class Alias(Resource):
    service = "lambda"
    updatable = ("FunctionVersion",)

    def create(self, properties):
        return self.call("CreateAlias", properties)["AliasArn"]

    def change(self, properties):
        self.call("UpdateAlias", properties)


@provides("Lambda::Permission")
class Permission(Resource):
    service = "lambda"

    def create(self, properties):
        self.call("AddPermission", properties, StatementId=self.logical_resource_id[-100:])


@provides("Lambda::EventSourceMapping")
class EventSourceMapping(Resource):
    service = "lambda"

    def create(self, properties):
        return self.call("CreateEventSourceMapping", properties)["UUID"]


@provides("Events::Rule")
class Rule(Resource):
    service = "events"
    updatable = ("Description", "ScheduleExpression")

    def create(self, properties):
        name = self.logical_resource_id[-64:]
        self.attributes["Arn"] = self.call("PutRule", properties, Name=name)["RuleArn"]
        self.call("PutTargets", properties, Rule=name)
        return name


@provides("CloudWatch::Alarm")
class Alarm(Resource):
    service = "cloudwatch"
    updatable = ("AlarmDescription", "EvaluationPeriods", "Metrics", "Period", "Threshold")

    def create(self, properties):
        self.call("PutMetricAlarm", properties)
        [alarm] = self.call("DescribeAlarms", AlarmNames=[properties["AlarmName"]])["MetricAlarms"]
        self.attributes["Arn"] = alarm["AlarmArn"]
        return properties["AlarmName"]

    def delete(self):
        self.call("DeleteAlarms", AlarmNames=[self.physical_resource_id])


@provides("CloudWatch::Dashboard")
class Dashboard(Resource):
    service = "cloudwatch"
    updatable = ("DashboardBody",)

    def create(self, properties):
        self.call("PutDashboard", properties)
        return properties["DashboardName"]


@provides("SNS::Subscription")
class Subscription(Resource):
    service = "sns"

    def create(self, properties):
        return self.call("Subscribe", properties)["SubscriptionArn"]


@provides("ApiGateway::Deployment")
class Deployment(Resource):
    service = "apigateway"

    def create(self, properties):
        return self.call("CreateDeployment", properties)["id"]

    def delete(self):
        self.call("DeleteDeployment", self.applied, deploymentId=self.physical_resource_id)


@provides("ApiGateway::Stage")
class Stage(Resource):
    service = "apigateway"
    updatable = ("DeploymentId",)

    def create(self, properties):
        return self.call("CreateStage", properties)["stageName"]

    def change(self, properties):
        patch = {"op": "replace", "path": "/deploymentId", "value": properties["DeploymentId"]}
        self.call("UpdateStage", properties, patchOperations=[patch])


@provides("ApiGateway::GatewayResponse")
class GatewayResponse(Resource):
    service = "apigateway"

    def create(self, properties):
        self.call("PutGatewayResponse", properties)


@provides("ApiGateway::DomainName")
class DomainName(Resource):
    service = "apigateway"

    def create(self, properties):
        endpoint = {"types": properties["EndpointConfiguration"]["Types"]}
        domain = self.call("CreateDomainName", properties, endpointConfiguration=endpoint)
        self.attributes["RegionalDomainName"] = domain["regionalDomainName"]
        return domain["domainName"]


@provides("ApiGateway::BasePathMapping")
class BasePathMapping(Resource):
    service = "apigateway"

    def create(self, properties):
        self.call("CreateBasePathMapping", properties)


@provides("CertificateManager::Certificate")
class Certificate(Resource):
    service = "acm"

    def create(self, properties):
        return self.call("RequestCertificate", properties)["CertificateArn"]


@provides("WAFv2::WebACL")
class WebAcl(Resource):
    service = "wafv2"

    def create(self, properties):
        self.attributes["Arn"] = self.call("CreateWebACL", properties)["Summary"]["ARN"]


@provides("WAFv2::WebACLAssociation")
class WebAclAssociation(Resource):
    service = "wafv2"

    def create(self, properties):
        self.call("AssociateWebACL", properties)
