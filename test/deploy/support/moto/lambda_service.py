"""Makes moto's Lambda keep what AWS keeps, and run nothing: moto would need Docker for that."""

import json
from collections import defaultdict

from moto.awslambda.exceptions import GenericResourcNotFound
from moto.awslambda.models import LambdaBackend, LambdaFunction
from moto.sqs.models import sqs_backends

# moto drops a permission's EventSourceToken, and gives an alias the policy of its version.
statements = defaultdict(dict)


def arn_of(backend, name, qualifier):
    function = f"arn:aws:lambda:{backend.region_name}:{backend.account_id}:function:"
    return ":".join(filter(None, [function + name.removeprefix(function), qualifier]))


def add_permission(backend, name, qualifier, raw):
    backend.get_function(name, qualifier)
    given = json.loads(raw)
    arn = arn_of(backend, name, qualifier)
    statement = {
        "Sid": given["StatementId"],
        "Effect": "Allow",
        "Principal": {"Service": given["Principal"]},
        "Action": given["Action"],
        "Resource": arn,
        "Condition": {},
    }
    if "EventSourceToken" in given:
        statement["Condition"]["StringEquals"] = {"lambda:EventSourceToken": given["EventSourceToken"]}
    if "SourceArn" in given:
        statement["Condition"]["ArnLike"] = {"AWS:SourceArn": given["SourceArn"]}
    statements[arn][given["StatementId"]] = statement
    return statement


def get_policy(backend, name, qualifier=None):
    found = list(statements[arn_of(backend, name, qualifier)].values())
    if not found:
        raise GenericResourcNotFound()
    return json.dumps({"Policy": json.dumps({"Version": "2012-10-17", "Statement": found})})


def install():
    create_mapping = LambdaBackend.create_event_source_mapping
    update_code = LambdaFunction.update_function_code

    def update_only_latest(function, spec):
        # The published versions share this dictionary, which moto changes in place.
        function.code = dict(function.code)
        return update_code(function, spec)

    def create_idle_mapping(backend, spec):
        mapping = create_mapping(backend, spec)
        for queue in sqs_backends[backend.account_id][backend.region_name].queues.values():
            queue.lambda_event_source_mappings.clear()
        return mapping

    LambdaFunction.update_function_code = update_only_latest
    LambdaBackend.add_permission = add_permission
    LambdaBackend.get_policy = get_policy
    LambdaBackend.create_event_source_mapping = create_idle_mapping
