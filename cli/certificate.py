"""`ppp-cp check`, given a certificate."""

from cpsat_ppp.files.certificate import CertificateFile
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.request.resolve import amend

from .inputs import InputFlags
from .options import RuleFlags, rule_options
from .terminal import NOT_SO, paragraph, say, say_json


def check_certificate(
    file: CertificateFile, instance: str | None, inputs: InputFlags, rules: RuleFlags, as_json: bool
) -> int:
    """An instance and its flags take the place of the file's problem. Returns the exit status."""
    options, problem = rule_options(rules), None
    if instance is not None:
        problem = amend(inputs.problem(instance, rules, default_periods=1), **options)
    elif inputs.columns or rules != type(rules)(hosts=rules.hosts, periods=rules.periods):
        raise InputError(
            f"{file.source}: a certificate carries its own rules; to try it under others, "
            "name the instance too"
        )
    found = file.check(problem, rules.hosts, rules.periods)
    if as_json:
        say_json(found.to_dict())
    else:
        said = found.statement or [f"Not verified: {v.message}." for v in found.violations]
        say(*(line for text in said for line in paragraph(text, "", "  ")))
    return 0 if found.valid else NOT_SO
