"""The parameters of CP-SAT that a user may set.

They are listed, so that one which a later OR-Tools adds is refused until someone has judged it.
"""

import math
import re
from collections.abc import Mapping
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.words import listing

from .cp_sat import load_cp_sat, new_model

#: These change how CP-SAT searches or what it logs, and never what its answer means.
#: `use_probing_search` is not among them: with it, CP-SAT can run on past its time limit.
_ALLOWED = re.compile(
    r"""
    log_search_progress | log_subsolver_statistics | log_prefix
    # Presolve
    | cp_model_presolve | cp_model_probing_level | cp_model_use_sat_presolve
    | max_presolve_iterations | presolve_use_bva | presolve_blocked_clause
    | presolve_substitution_level | presolve_inclusion_work_limit | find_big_linear_overlap
    | keep_all_feasible_solutions_in_presolve | symmetry_level | use_sat_inprocessing
    | expand_alldiff_constraints | infer_all_diffs | boolean_encoding_level
    # Branching and restarts
    | search_branching | preferred_variable_order | initial_polarity | use_phase_saving
    | random_polarity_ratio | random_branches_ratio | randomize_search | use_erwa_heuristic
    | permute_variable_randomly | permute_presolve_constraint_order | hint_conflict_limit
    | use_optimization_hints | restart_period | use_blocking_restart
    # Learning
    | minimization_algorithm | binary_minimization_algorithm | clause_cleanup_period
    | clause_cleanup_target | clause_cleanup_lbd_bound | clause_cleanup_ordering
    | share_binary_clauses | share_glue_clauses | share_objective_bounds | share_level_zero_bounds
    # The linear relaxation
    | linearization_level | cut_level | max_num_cuts | add_lp_constraints_lazily
    | add_cg_cuts | add_mir_cuts | add_zero_half_cuts | add_clique_cuts | use_implied_bounds
    # Optimisation and CP-SAT's own heuristics
    | optimize_with_core | core_minimization_level | find_multiple_cores | cover_optimization
    | use_objective_lb_search | interleave_search
    | use_lns | use_rins_lns | use_feasibility_jump | use_feasibility_pump
    """,
    re.VERBOSE,
)
_SET_BY = {
    "max_time_in_seconds": "--time-limit",
    "max_deterministic_time": "--time-limit",
    "num_workers": "--workers",
    "num_search_workers": "--workers",
    "random_seed": "--seed",
}


def checked_parameters(given: Mapping[str, object]) -> dict[str, Any]:
    """The values as CP-SAT takes them. Each may be given as text. Raises InputError."""
    if not given:
        return {}
    cp_model = load_cp_sat()
    from ortools.sat.sat_parameters_pb2 import SatParameters

    fields = SatParameters.DESCRIPTOR.fields_by_name
    solver, parameters = cp_model.CpSolver(), {}
    for name, value in given.items():
        _require_allowed(name, list(fields))
        parameters[name] = _converted(fields[name], value, solver.parameters)
        if not name.startswith("log_"):
            setattr(solver.parameters, name, parameters[name])
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    if solver.solve(new_model()) == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT refuses its parameters: {solver.solution_info()}")
    return parameters


def _require_allowed(name: str, known: list[str]) -> None:
    if name not in known:
        close = get_close_matches(name.lower(), known, n=1)
        hint = f"did you mean {close[0]!r}?" if close else "try 'log_search_progress'"
        raise InputError(f"CP-SAT has no parameter {name!r:.60}; {hint}")
    if name in _SET_BY:
        raise InputError(f"CP-SAT's parameter {name} is set for each solve: give {_SET_BY[name]}")
    if not _ALLOWED.fullmatch(name):
        raise InputError(
            f"CP-SAT's parameter {name} is refused: it is not among those known to keep "
            "'infeasible' and 'optimal' true and to keep the time limit. The model of build_csp "
            "can be solved with any parameters"
        )


def _converted(field: Any, value: object, parameters: Any) -> Any:
    text = str(value).strip()
    if field.enum_type:
        names = {each.name: each.name for each in field.enum_type.values}
        names |= {str(each.number): each.name for each in field.enum_type.values}
        if found := names.get(str(getattr(value, "name", text)).upper()):
            return getattr(parameters, found)
        expected = f"one of {listing(dict.fromkeys(names.values()), 20)}"
    elif field.type == field.TYPE_BOOL:
        if text.lower() in ("true", "false", "1", "0"):
            return text.lower() in ("true", "1")
        expected = "true or false"
    elif field.type == field.TYPE_STRING:
        if isinstance(value, str) and value.isprintable():
            return value
        expected = "text"
    elif field.type == field.TYPE_DOUBLE:  # Those that are allowed are all ratios.
        is_number = isinstance(value, Real | str) and re.fullmatch(r"\d*\.?\d+(e-?\d+)?", text)
        if (float(text) if is_number else math.nan) <= 1:
            return float(text)
        expected = "a number from 0 to 1"
    else:
        if isinstance(value, Integral | str) and re.fullmatch(r"[0-9]{1,9}", text):
            return int(text)
        expected = "a whole number from 0 to 999,999,999"
    raise InputError(f"CP-SAT's parameter {field.name} must be {expected}, not {value!r:.60}")
