"""Makes moto's CloudFormation apply a change set as AWS does, and refuse what it cannot apply.

moto alone skips the types that it does not know, and publishes a new version before it updates the function.
https://docs.aws.amazon.com/AWSCloudFormation/latest/UserGuide/using-cfn-updating-stacks-update-behaviors.html
"""

from graphlib import TopologicalSorter

from moto.cloudformation import parsing, responses
from moto.cloudformation.exceptions import ValidationError
from moto.cloudformation.models import ChangeSet, CloudFormationBackend, cloudformation_backends
from moto.core.exceptions import ServiceException

from resources import TYPES

moto_create = parsing.parse_and_create_resource
moto_resolve = parsing.clean_json
moto_read_template = responses.get_stack_from_s3_url
moto_describe_change_set = CloudFormationBackend.describe_change_set
moto_delete_change_set = CloudFormationBackend.delete_change_set


class ChangeSetNotFound(ServiceException):
    code = "ChangeSetNotFound"


def describe_change_set(backend, change_set_name):
    """CDK waits for this error after it deletes a change set."""
    try:
        return moto_describe_change_set(backend, change_set_name)
    except ValidationError as error:
        raise ChangeSetNotFound(f"ChangeSet [{change_set_name}] does not exist") from error


def delete_change_set(backend, change_set_name):
    """AWS does not mind if there is none."""
    if any(change_set_name in (arn, each.change_set_name) for arn, each in backend.change_sets.items()):
        moto_delete_change_set(backend, change_set_name)


def read_template(url, **where):
    """moto looks for the bucket in a URL's path only if its host is localhost."""
    return moto_read_template(url.replace("//127.0.0.1", "//localhost"), **where)


def resolve(node, resources):
    if not (isinstance(node, dict) and "Fn::GetStackOutput" in node):
        return moto_resolve(node, resources)
    wanted = resolve(node["Fn::GetStackOutput"], resources)
    backend = cloudformation_backends[resources._account_id][wanted.get("Region", resources._region_name)]
    return backend.get_stack(wanted["StackName"]).output_map[wanted["OutputName"]].value


def properties_of(definition, resources):
    return resolve(definition.get("Properties", {}), resources)


def create(logical_id, definition, resources, account_id, region_name):
    if "Condition" in definition and not resources.lazy_condition_map[definition["Condition"]]:
        return None
    kind = definition["Type"]
    properties = properties_of(definition, resources)
    if kind in TYPES:
        resource = TYPES[kind](kind, logical_id, region_name, properties)
    else:
        resource = moto_create(logical_id, definition, resources, account_id, region_name)
    if resource is None:
        raise NotImplementedError(f"neither moto nor resources.py can create an {kind}")
    resource.applied = properties
    return resource


def update(logical_id, definition, resources):
    resource = resources._parsed_resources[logical_id]
    properties = properties_of(definition, resources)
    if properties == resource.applied:
        return
    if definition["Type"] in TYPES:
        resource.update(properties)
    else:
        where = resources._account_id, resources._region_name
        resource = parsing.parse_and_update_resource(logical_id, definition, resources, *where)
    if resource is None:
        raise NotImplementedError(f"moto cannot update an {definition['Type']}")
    resource.applied = properties
    resources._parsed_resources[logical_id] = resource


def names_in(node):
    """The names that a definition refers to or depends on."""
    if isinstance(node, list):
        for each in node:
            yield from names_in(each)
    elif isinstance(node, dict):
        for key, value in node.items():
            if key in ("Ref", "Fn::GetAtt", "DependsOn"):
                yield from [value] if isinstance(value, str) else value
            else:
                yield from names_in(value)


def in_order(definitions):
    needs = {name: [each for each in names_in(one) if each in definitions] for name, one in definitions.items()}
    return list(TopologicalSorter(needs).static_order())


def apply(change_set):
    stack, resources = change_set.stack, change_set.stack.resource_map
    before, after = resources._resource_json_map, change_set.template_dict["Resources"]
    resources._template = stack.template_dict = change_set.template_dict
    resources._resource_json_map = after
    # For UsePreviousValue, moto gives an SSM parameter's value in place of its name.
    given, previous = change_set.parameters, resources.resolved_parameters
    resources.input_parameters |= {key: value for key, value in given.items() if value != previous.get(key)}
    resources.load_mapping()
    resources.load_parameters()
    resources.load_conditions()
    try:
        for name in in_order(after):
            if name in before:
                update(name, after[name], resources)
            else:
                resources[name]  # Reading a resource creates it.
        for name in reversed(in_order(before)):
            if name not in after:
                resources._parsed_resources.pop(name).delete()
    except Exception as error:
        raise ValidationError(message=f"{name}: {error!r}") from error
    stack.output_map = stack._create_output_map()


def install():
    parsing.clean_json = resolve
    parsing.parse_and_create_resource = create
    responses.get_stack_from_s3_url = read_template
    CloudFormationBackend.describe_change_set = describe_change_set
    CloudFormationBackend.delete_change_set = delete_change_set
    ChangeSet.apply = apply
