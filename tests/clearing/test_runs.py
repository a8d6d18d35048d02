from datetime import date, timedelta

import pytest
from django.db import DatabaseError, connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from apps.accounts.models import Notice
from apps.clearing import runs, settlement, tasks
from apps.clearing.models import CashFlow, Run, Task
from apps.core import timetable
from apps.core.errors import Conflict, Missing, Refusal
from apps.core.models import FiredEvent
from apps.ledger.models import Transaction
from tests.world import at_once

DAY = date(2020, 3, 2)


def test_every_missing_input_is_named_and_nothing_changes(world):
    world.trade("S50H20", 900, 1)
    world.trade("GDH20", 1600, 1)
    world.trade("AOTH20", 60, 1)
    world.price(AOTH20=61, GDH20=1600)
    with pytest.raises(Missing) as refused:
        runs.start(None, DAY)
    assert refused.value.items == ["Exchange rate USDTHB", "Margin rate of AOT", "Settlement price of S50H20"]
    assert not Run.objects.exists() and not FiredEvent.objects.exists()
    assert "Margin rate of AOT" in world.browser("operations").get("/day/").text


def test_yesterdays_price_is_no_stand_in(world):
    world.trade("S50H20", 900, 1)
    world.clear(S50H20=901)
    with pytest.raises(Missing, match="S50H20"):
        world.clear()


def test_a_task_delivered_twice_or_early_does_nothing(world):
    world.trade("S50H20", 900, 1)
    world.price(S50H20=901)
    run = runs.start(None, DAY)
    assert runs.start(None, DAY) == run
    every = list(run.tasks.order_by("pk").values_list("pk", flat=True))
    assert not runs.perform(every[-1])
    assert [(runs.perform(pk), runs.perform(pk)) for pk in every] == [(True, False)] * len(every)
    assert world.cover().cash == 1_000_200
    assert runs.start(None, DAY) == run and world.today == date(2020, 3, 3)


def test_inputs_are_frozen_and_results_unseen_until_the_last_step(world):
    world.trade("S50H20", 900, 1)
    world.price(S50H20=901)
    withdrawal, deposit = world.move("withdrawal", 10), world.move("deposit", 5)
    for pk in list(runs.start(None, DAY).tasks.order_by("pk").values_list("pk", flat=True))[:-1]:
        runs.perform(pk)
    with pytest.raises(Refusal, match="frozen"):
        world.trade("S50H20", 900, 1)
    with pytest.raises(Refusal, match="frozen"):
        world.price(S50H20=950)
    with pytest.raises(Conflict, match="frozen"):
        world.do("collateral", "approve", withdrawal)
    world.do("collateral", "approve", deposit)
    world.trade("S50H20", 900, 1, time="19:00")  # tomorrow's
    assert world.api("viewer", "A").get("reports/settlement", date=DAY).status_code == 400
    assert world.browser("A viewer").get(f"/reports/settlement/{CashFlow.objects.first().pk}/").status_code == 404
    assert (world.cover().cash, world.cover().requirement) == (1_000_005, 0)
    runs.finish_here()
    assert (world.cover().cash, world.cover().requirement) == (1_000_205, 5000)


def test_a_failed_run_publishes_nothing_and_can_be_resumed(world, monkeypatch):
    world.trade("S50H20", 900, 1)
    with monkeypatch.context() as patch, pytest.raises(Refusal, match="ZeroDivisionError"):
        patch.setattr("apps.collateral.calls.close_day", lambda *args: 1 / 0)
        world.clear(S50H20=901)
    assert (world.today, world.cover().cash) == (DAY, 1_000_000)
    assert "The run has stopped" in world.browser("operations").get("/day/").text
    assert world.api("operations").post("day/resume").status_code == 200
    runs.finish_here()
    assert world.cover().cash == 1_000_200


def test_an_abandoned_run_reopens_the_day_for_a_correction(world):
    world.trade("S50H20", 900, 1)
    world.price(S50H20=9010)
    for pk in list(runs.start(None, DAY).tasks.order_by("pk").values_list("pk", flat=True))[:-1]:
        runs.perform(pk)
    assert world.api("operations").post("day/abandon").status_code == 200
    world.clear(S50H20=901)
    assert world.flows()["A-H", "S50H20", "variation"] == 200
    world.verify()


@pytest.mark.parametrize(
    "table", ["clearing_cashflow", "positions_position", "margin_requirement", "collateral_dailycover"]
)
@pytest.mark.parametrize("statement", ["UPDATE {0} SET id = id", "DELETE FROM {0}"])
def test_postgresql_keeps_published_reports_as_they_are(world, table, statement):  # TCH 404.02
    world.trade("S50H20", 900, 1)
    world.clear(S50H20=901)
    with pytest.raises(DatabaseError, match="is published"), transaction.atomic():
        connection.cursor().execute(statement.format(table))


def test_the_timetable_starts_the_run_or_says_once_what_is_missing(world, settings):
    world.trade("S50H20", 900, 1)
    tasks.tick()
    assert not FiredEvent.objects.exists()
    settings.NOVATE_TIMETABLE = True
    tasks.tick()
    tasks.tick()
    assert Notice.objects.filter(member=None, text__contains="Settlement price of S50H20").count() == 1
    world.price(S50H20=901)
    tasks.tick()
    assert runs.running().date == DAY


def test_the_runs_queries_do_not_grow_with_its_rows(world):
    def queries(trades):
        for number in range(trades):
            world.trade(("S50H20", "S50M20")[number % 2], 900, 1, ("A-C1", "A-C2", "A-OMNI")[number % 3])
        with CaptureQueriesContext(connection) as captured:
            world.clear(S50H20=900 + trades, S50M20=901)
        return len(captured)

    queries(1)
    assert queries(2) == queries(12)


def test_racing_workers_post_the_day_once(committed):
    world = committed()
    world.trade("S50H20", 900, 1)
    world.price(S50H20=901)

    def clear():
        runs.start(None, DAY)
        runs.finish_here()

    assert at_once(clear, clear, clear) == [None] * 3
    assert Transaction.objects.filter(key=settlement.ledger_key(DAY)).count() == Run.objects.count() == 1
    assert not Task.objects.exclude(error="").exists()
    assert (world.today, world.cover().cash) == (date(2020, 3, 3), 1_000_200)
    world.verify()


def test_events_that_were_missed_fire_once_and_in_order(world, settings):
    settings.NOVATE_TIMETABLE = True
    world.trade("S50H20", 900, 1)  # with no price, so that the day itself waits
    for _tick in range(2):
        tasks.tick()
    assert list(FiredEvent.objects.order_by("pk").values_list("key", flat=True)) == [
        slot.event.time.key for slot in timetable.schedule(DAY)
    ]
    assert Notice.objects.filter(text__contains="Settlement price of S50H20").count() == 1


def test_a_stuck_run_shows_on_the_staff_page_and_in_the_metrics(world, settings):
    settings.NOVATE_METRICS_TOKEN = "token"
    runs.start(None, DAY)
    Run.objects.update(started_at=timezone.now() - timedelta(minutes=5))
    assert "/day/resume/" in world.browser("operations").get("/day/").text
    assert 'novate_run{state="stuck"} 1.0' in Client().get("/metrics", headers={"Authorization": "Bearer token"}).text
    assert [each.get("/metrics").status_code for each in (Client(), world.browser("A admin"))] == [401, 403]
