import pytest
from django_scopes import ScopeError, scope

from apps.accounts.models import Account, ApiKey, AuditEntry, User
from tests.world import Api, command

NEW = {"username": "Clerk", "name": "A clerk", "role": "operator", "password": "a long enough phrase"}


def test_a_members_admin_adds_a_user_who_can_sign_in_until_disabled(world, client):
    admin = world.browser("A admin")
    assert admin.post("/users/new/", {**NEW, "member": "B"}).status_code == 302
    user = User.objects.get(username="clerk")
    assert user.member.code == "A"
    assert client.post("/sign-in/", {"username": "clerk", "password": "wrong"}).status_code == 200
    assert client.post("/sign-in/", {"username": "CLERK", "password": NEW["password"]}).status_code == 302
    assert "Alpha" in client.get("/").text
    admin.post(f"/users/{user.pk}/edit/", {"name": "A clerk", "role": "operator"})
    assert client.get("/").status_code == 302
    actions = set(AuditEntry.objects.values_list("action", flat=True))
    assert actions >= {"user added", "sign-in refused", "signed in", "user changed"}


@pytest.mark.parametrize("change", [{"role": "risk"}, {"password": "short"}, {"username": "a-admin"}])
def test_a_bad_user_is_refused_beside_its_field(world, change):
    response = world.browser("A admin").post("/users/new/", {**NEW, **change})
    assert list(response.context["form"].errors) == list(change)


def test_an_admin_cannot_lock_themselves_out(world):
    admin = world.user("A admin")
    response = world.browser("A admin").post(
        f"/users/{admin.pk}/edit/", {"name": "x", "role": "viewer", "is_active": "on"}
    )
    assert "own role" in response.text


def test_a_key_is_stored_hashed_and_can_be_revoked(world):
    secret = command("apikey", "--member", "A", "--role", "viewer").splitlines()[-1]
    key = ApiKey.objects.get()
    assert secret not in str(vars(key))
    assert {row["member"] for row in Api(secret).rows("accounts")} == {"A"}
    world.browser("A admin").post(f"/keys/{key.pk}/revoke/")
    assert Api(secret).get("accounts").status_code == 401


def test_a_key_issued_in_the_portal_is_shown_once(world):
    admin = world.browser("A admin")
    secret = (
        admin.post("/keys/new/", {"label": "Back office", "role": "operator", "valid_days": 30})
        .context["outcome"]
        .secret
    )
    assert Api(secret).get("cover").status_code == 200 and secret not in admin.get("/keys/").text


def test_a_query_with_no_scope_fails(db):
    with scope(), pytest.raises(ScopeError):
        Account.objects.count()
