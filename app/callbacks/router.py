"""The routes for the secret that signs a workspace's callbacks."""

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from app.access.callers import ApiCaller
from app.backend import Caller
from app.callbacks.signing import secret_of

router = APIRouter(prefix="/callbacks", tags=["callbacks"])


class CallbackSecret(BaseModel):
    secret: str = Field(description="For a Standard Webhooks library to verify callbacks with.", examples=["whsec_…"])


def _answer(caller: Caller, response: Response, renew: bool) -> CallbackSecret:
    response.headers["Cache-Control"] = "no-store"
    with caller.transaction() as scope:
        return CallbackSecret(secret=secret_of(scope.session, scope.workspace_id, renew=renew))


@router.get("/secret")
def get_callback_secret(caller: ApiCaller, response: Response) -> CallbackSecret:
    """The secret with which this workspace's callbacks are signed."""
    return _answer(caller, response, renew=False)


@router.post("/secret")
def renew_callback_secret(caller: ApiCaller, response: Response) -> CallbackSecret:
    """Replace the secret. For seven days, callbacks are signed with both the new one and the one before it."""
    return _answer(caller, response, renew=True)
