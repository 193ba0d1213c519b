"""The moisture that a plant is run for, and where its case holds it."""

from fluidry.flowsheets.cases.case import Case

BATCH_TARGET, _LIMIT = "batch.target_moisture", "limits.product_moisture"


def target_keys(case: Case) -> list[str]:
    """Those that it has, or else the one to give. A line may limit its last section in place of the plant."""
    if case.is_batch:
        return [BATCH_TARGET]
    return [key for key in dict.fromkeys((_LIMIT, case.sections[-1].prefix + _LIMIT)) if key in case] or [
        _LIMIT
    ]


def spec_target(case: Case) -> float | None:
    keys = (f"specs.{prefix}product_moisture.target" for prefix in ("", case.sections[-1].prefix))
    return next((case[key] for key in keys if key in case), None)


def stated_target(case: Case) -> float | None:
    """A spec's, or else a limit's or a batch's."""
    limits = [case[key] for key in target_keys(case) if key in case]
    return min(limits, default=None) if (spec := spec_target(case)) is None else spec


def feed_key(case: Case) -> str:
    """The key that says how much is fed or charged."""
    return next(key for key in ("feed.wet_flow", "feed.dry_flow", "batch.wet_mass") if key in case)
