from decimal import Decimal

import pytest
from lxml import etree

from apps.collateral.models import Call
from apps.core.errors import Refusal
from apps.payments import camt
from apps.payments.models import BankItem, Payout
from tests.collateral.bank import NUMBERS, entry, message, with_banks
from tests.world import PUBLIC_DATA

SAMPLES = PUBLIC_DATA / "bank"
with_samples = pytest.mark.skipif(not SAMPLES.exists(), reason="the ISO 20022 samples are not beside the checkout")


@pytest.fixture
def world(open_on):
    return with_banks(open_on())


def statuses():
    return list(BankItem.objects.order_by("pk").values_list("status", flat=True))


@pytest.fixture
def call(world):
    world.trade("S50H20", 900, 300)
    world.clear(S50H20=900)
    return Call.objects.get(margin_account=world.margin_account())  # 300 x 5,000 - 1,000,000


@pytest.mark.parametrize("version", range(2, 9))
def test_a_notice_and_its_statement_credit_once(world, version):
    request = world.move("deposit", 700)
    paid = entry(700, f"Margin nvr{request.pk}", "REF1", version=version)
    for content in (
        message(paid, notice=True, version=version),
        message(paid, version=version),
        message(paid, version=version),
    ):
        world.load("bank", content)
    assert (world.cover().cash, world.status(request), statuses()) == (1_000_700, "done", ["matched"])


def test_like_payments_without_references_are_counted_by_the_statement(world):
    world.load("bank", message(entry(5, "X"), notice=True))
    for _time in range(2):
        world.load("bank", message(entry(5), entry(5), entry(9, status="PDNG")))
    assert statuses() == ["unknown", "unknown"]


def test_a_batch_is_split_and_its_lump_in_the_statement_is_known(world):
    first, second = world.move("deposit", 30), world.move("deposit", 70, "B")
    world.load(
        "bank", message(entry(100, "", "R9", details=[(30, f"NVR{first.pk}"), (70, f"NVR{second.pk}")]), notice=True)
    )
    world.load("bank", message(entry(100, "", "R9")))
    assert (world.cover().cash, world.cover("B").cash, statuses()) == (1_000_030, 1_000_070, ["matched"] * 2)


def test_a_payment_meets_its_call(world, call):
    world.load("bank", message(entry(500_000, call.reference)))
    assert world.cover().call == 0
    world.verify()


@pytest.mark.parametrize("approved", [False, True])
def test_a_payment_that_was_also_requested_credits_once(world, call, approved):
    request = (world.deposit if approved else lambda amount: world.move("deposit", amount))(500_000)
    world.load("bank", message(entry(500_000, call.reference)))
    assert (world.cover().cash, world.status(request), statuses()) == (1_500_000, "done", ["matched"])


def test_what_is_not_exact_waits_for_staff(world, call):
    reference = call.reference
    world.load(
        "bank",
        message(
            entry(499_000, reference),
            entry(600_000, reference),
            entry(1, "Hello"),
            entry(500_000, reference, currency="USD"),
        ),
    )
    world.load("bank", message(entry(500_000, reference), number=NUMBERS["client"]))
    assert (statuses(), world.cover().call) == (["short", "excess", "unknown", "unknown", "unknown"], 500_000)
    short = BankItem.objects.get(status="short")
    world.rule("bank-item", item=short.pk, holder="A", segregation="house", why="Bank charges")
    assert world.cover().call == 1000
    assert world.refused("operations", "bank-item", item=short.pk, holder="A", why="Again")["code"] == "duplicate"


def test_a_reversal_is_debited_by_staff_and_the_call_comes_back(world, call):
    world.load(
        "bank", message(entry(500_000, call.reference, "R1"), entry(-500_000, call.reference, "R1", reversal=True))
    )
    reversal = BankItem.objects.get(status="reversed")
    assert (reversal.margin_account, world.cover().call) == (world.margin_account(), 0)
    world.rule("bank-item", item=reversal.pk, holder="A", why="Recalled")
    assert world.cover().call == 500_000
    world.verify()


def bank_account(world, side="house", number="GB82 WEST 1234 5698 7654 32"):
    body = {"segregation": side, "holder": "อัลฟา & Co", "number": number, "bic": "westgb2l"}
    world.do("collateral", "approve", world.enter("A", "bank-account", **body))


@pytest.fixture
def exported(world):
    bank_account(world)
    bank_account(world, "client", "123-4-56789-0")
    for member, side, amount in ("A", "house", "1000.50"), ("A", "client", 2000), ("B", "house", 5):
        world.do("collateral", "approve", world.move("withdrawal", amount, member, side))
    return (
        world.api("collateral")
        .get(f"payment-files/{world.submit('collateral', 'payouts/export')['id']}/download")
        .content
    )


def test_payouts_are_exported_once_and_the_bank_reconciles(world, exported):
    root = etree.fromstring(exported)
    assert [each.text for each in root.iterfind(".//{*}CtrlSum")] == ["3000.50", "1000.50", "2000.00"]
    assert "B has no house bank account" in world.submit("collateral", "payouts/export", 400)["detail"]
    world.deposit(40)
    world.load("bank", message(entry("-1000.50", root.findtext(".//{*}EndToEndId")), entry(7), closing="2999006.50"))
    row = next(row for row in world.api("auditor").rows("reconciliation") if row["segregation"] == "house")
    assert [row[key] for key in ("deposits", "payouts", "unposted", "ledger", "difference")] == [
        "40.00",
        "5.00",
        "7.00",
        "2999034.50",
        "0.00",
    ]


def test_a_standing_instruction_pays_out_the_excess(world):
    bank_account(world)
    world.do("collateral", "approve", world.enter("A", "standing-instruction", segregation="house", keep=100_000))
    world.trade("S50H20", 900, 10)
    world.clear(S50H20=910)
    assert (Payout.objects.get().amount, world.cover().excess) == (1_020_000 - 50_000 - 100_000, 100_000)
    assert world.api("viewer", "A").rows("payment-instructions", segregation="house")[0]["receive"] == "970000.00"
    world.verify()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,b", "not XML"),
        ("<Document/>", "no camt.053"),
        (message(entry(1)).replace(">1<", ">1,5<"), "Line 2, Amt"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE"),
    ],
    ids=["csv", "empty", "amount", "entity"],
)
def test_a_bad_bank_file_names_its_fault(content, cause):
    with pytest.raises(Refusal, match=cause):
        camt.read(content.encode())


@with_samples
def test_the_export_is_valid_pain_001(exported):
    etree.XMLSchema(file=str(SAMPLES / "pain.001.001.09.xsd")).assertValid(etree.fromstring(exported))


@with_samples
@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("camt053.v2.minimal", "8.85"),
        ("camt053.v2.multi.statement", "8.85"),
        ("camt053.v8", "8.85"),
        ("camt054.v2", "-200000"),
        ("camt054.v8", "-200000"),
    ],
)
def test_the_public_samples_are_read(world, name, first):
    content = (SAMPLES / f"{name}.xml").read_text()
    assert world.load("bank", content).added and not world.load("bank", content).added
    assert BankItem.objects.order_by("pk")[0].amount == Decimal(first)
    assert BankItem.objects.count() == content.count("<Ntry>")
