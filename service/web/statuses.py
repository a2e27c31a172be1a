"""Which HTTP status each refusal has."""

from exday.domain import errors

_STATUSES = {
    errors.NotAuthenticated: 401,
    errors.NotAllowed: 403,
    errors.NotFound: 404,
    errors.Conflict: 409,
    errors.MissingInput: 409,
    errors.StoreUnavailable: 503,
}


def status_of(refusal: errors.Refusal) -> int:
    return next((status for kind, status in _STATUSES.items() if isinstance(refusal, kind)), 422)
