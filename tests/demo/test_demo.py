import pytest

from apps.demo.models import Demonstration


@pytest.mark.parametrize(
    ("setting", "marked", "offered"), [(True, True, True), (True, False, False), (False, True, False)]
)
def test_roles_are_offered_only_by_the_demo_command_on_the_demo_database(
    world, client, settings, setting, marked, offered
):
    world.user("operations")
    settings.NOVATE_DEMO = setting
    if marked:
        Demonstration.objects.create()
    assert ("Or try a role" in client.get("/sign-in/").text) == offered
    assert client.post("/demo/sign-in/", {"username": "operations"}).status_code == (302 if offered else 404)


def test_the_demo_refuses_a_real_database(installation):
    installation.run("init", "--date", "2020-03-02")
    assert "holds a real installation" in installation.attempt("demo", "--port", 0).stderr
