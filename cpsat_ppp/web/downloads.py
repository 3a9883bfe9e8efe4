"""The files that the planner offers, and the command that would write them."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from cpsat_ppp.files import render, to_json
from cpsat_ppp.files.writing import privacy_notes
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.words import plural
from cpsat_ppp.page.private_cards import PrivateCard, private_cards
from cpsat_ppp.result import Result
from cpsat_ppp.rules import Release
from cpsat_ppp.runtime.budget import Budget

from . import form, wording
from .plan import Plan
from .source import rows_today
from .store import Store
from .work import Work

CERTIFICATE, OLD_PLAN = "certificate.json", "old-plan.json"
#: People hold the plan that was last downloaded as one of these.
HANDED_OUT = ("plan.html", "cards.zip")
#: The seconds for a certificate, and for seeing whether there can be one.
_CERTIFICATE_SECONDS, _TRIAL_SECONDS = 60.0, 0.3


class Download(NamedTuple):
    label: str
    about: str


DOWNLOADS = {
    "plan.html": Download("Printable page", "The parts that are ticked above."),
    "cards.zip": Download(
        "Private cards", "A page for each, any drafts of messages, and a mail merge."
    ),
    "plan.xlsx": Download("Workbook", "For Excel and other spreadsheets."),
    "plan.json": Download("JSON", "Everything, to open here again or for programs."),
    CERTIFICATE: Download("Certificate", "The proof, which anyone can check."),
    OLD_PLAN: Download("The plan that people hold", "As old-plan.json, to open here again."),
}


class NotCertified(InputError):
    """Asking again would not help."""


def offered(work: Work) -> list[str]:
    names = []
    if work.board:
        names = ["plan.json"] if work.board.unplanned else [*DOWNLOADS][:4]
    if proof_of(work) and not work.no_certificate:
        names.append(CERTIFICATE)
    return [*names, OLD_PLAN] if work.held or (work.board and work.first) else names


def proof_of(work: Work) -> Result | None:
    is_proved = work.board and work.board.result.status == "optimal"
    return work.refuted or (work.shown if is_proved else None)


def cautions(work: Work, name: str) -> list[str]:
    """What to know before passing the file on. Each goes on from "It"."""
    if name == CERTIFICATE:
        return []
    plan = work.held.plan if name == OLD_PLAN and work.held else work.board
    assert plan
    notes = [note.partition("; -o")[0] for note in privacy_notes(plan.result, Path(name).suffix)]
    if plan.is_broken and name != OLD_PLAN:
        broken = plural(len(plan.result.violations), "rule")
        notes.insert(0, f"has a plan that breaks {broken}, so press Repair first")
    return notes


def marked_against(work: Work) -> Plan | None:
    """The plan against which the cards in a download are marked."""
    if not work.held:
        return None
    return work.held.plan if work.has_changes else work.held.before


def as_handed_out(work: Work) -> Result | None:
    """The board, with the marks that the cards have."""
    if not (work.held and work.board) or work.board.unplanned:
        return work.shown
    earlier = marked_against(work)
    return work.compared_with(earlier) if earlier else _unmarked(work.board.result)


def messages(work: Work) -> list[PrivateCard]:
    """The card of each crew that is to get a message, from A to Z."""
    is_asked = work.stated.presentation.get("email") and "cards.zip" in offered(work)
    result = as_handed_out(work) if is_asked else None
    if not result:
        return []
    cards = private_cards(result, result.schedule or result.attempt or [])
    with_crews = (card for card in cards if result.problem.boat(card.boat).crew)
    return sorted(with_crews, key=lambda card: wording.alphabetical(card.name))


def content(work: Work, store: Store, name: str) -> bytes:
    """Raises InputError where there is no such file to be had."""
    if name not in offered(work):
        raise InputError("that download is not on offer for the plan as it is now")
    plan, result = work.board, as_handed_out(work)
    if name == CERTIFICATE:
        proved = proof_of(work)
        assert proved
        return _certificate(proved, _CERTIFICATE_SECONDS)
    if name == OLD_PLAN and work.held:
        plan, result = work.held.plan, work.held.plan.result
    assert plan and result
    result = replace(result, notes=tuple(map(store.without_paths, result.notes)))
    if name.endswith(".json"):
        return to_json(plan.to_dict(result)).encode(errors="replace")
    return render(result, Path(name).suffix)


def _unmarked(result: Result) -> Result:
    details = {k: value for k, value in result.details.items() if k not in ("changes", "replan")}
    return replace(result, details=details)


def _certificate(result: Result, seconds: float) -> bytes:
    from cpsat_ppp.proofs.certificates.maker import NoCertificate, certify

    budget = Budget(seconds)
    try:
        return certify(result, budget).text.encode(errors="replace")
    except NoCertificate as cause:
        error = InputError if budget.over() else NotCertified
        raise error(f"there is no certificate: {cause}") from None


def why_no_certificate(result: Result) -> str:
    """The reason, if a short try shows that this proof can have none. A plain rally has one."""
    is_plain = result.status == "optimal" and result.objective == "hosts"
    if result.status not in ("optimal", "infeasible") or (
        is_plain and not result.problem.event_rules
    ):
        return ""
    try:
        _certificate(result, _TRIAL_SECONDS)
    except InputError as error:
        return str(error) if isinstance(error, NotCertified) else ""
    return ""


def command(work: Work) -> str:
    """The command that asks the same question, of the files that are on offer."""
    assert work.source
    words, stated = work.source.arguments(), work.in_force
    if work.first:
        stated = replace(stated, balance=None)
        keep = [OLD_PLAN] if _has_the_same_past(work) else ["plan.json", "--since", OLD_PLAN]
        words += ["--keep", *keep, "--from-period", str(work.first)]
    if work.kind in ("groups", "courts") and work.listed and work.listed.required:
        stated = stated.with_rules([form.named(Release(sorted(work.listed.required)), work.listed)])
    return form.command(words, stated, work.search)


def _has_the_same_past(work: Work) -> bool:
    """Whether the periods that are over went as the plan that people hold has them."""
    if not (work.held and work.board):
        return True
    held, board, over = work.held.plan, work.board, work.board.problem.past_periods
    today = rows_today(held.source, board.source)
    names = held.problem.label, board.problem.label
    return held.kind == board.kind and all(
        [at and names[0](at) for at in held.rows[was - 1][:over]]
        == [at and names[1](at) for at in board.rows[now - 1][:over]]
        for was, now in today.items()
    )
